import type { ClassTable } from '../runtime/classes/class-table.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import { JavaMethod } from '../runtime/classes/java-method.ts';
import { trySelect } from '../runtime/linking/selection.ts';

/** A wider hierarchy is not worth searching: a method that nothing overrides in it is usually final. */
const MAX_SUBCLASSES = 80;

/** The one method that a call runs on every loaded class at or below `bound`, if there is just one. */
export function onlyTarget(classes: ClassTable, bound: JavaClass, resolved: JavaMethod): JavaMethod | undefined {
  if (bound.isInterface || bound.component || !bound.isSubtypeOf(resolved.holder)) return undefined;
  const types = [bound];
  let target: JavaMethod | undefined;
  for (const type of types) {
    if (types.length + type.subtypeIds.size > MAX_SUBCLASSES) return undefined;
    for (const id of type.subtypeIds) types.push(classes.all.get(id));
    if (type.isAbstract) continue;
    const selected = trySelect(type, resolved);
    if (!(selected instanceof JavaMethod) || (target && target !== selected)) return undefined;
    target = selected;
  }
  return target;
}
