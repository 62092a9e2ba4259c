/** How HotSpot's messages say where classes are. */
import type { JavaClass } from './java-class.ts';

function placeOf(type: JavaClass): string {
  const { name, version, location } = type.module;
  const showsVersion =
    version !== undefined && !(location?.startsWith('jrt:/java.') || location?.startsWith('jrt:/jdk.'));
  const module = name === undefined ? 'unnamed module' : `module ${name}${showsVersion ? `@${version}` : ''}`;
  return `${module} of loader ${type.loader.description}`;
}

export function whereIs(type: JavaClass): string {
  return `${type.binaryName} is in ${placeOf(type)}`;
}

export function whereAre(first: JavaClass, second: JavaClass): string {
  if (first.module !== second.module) return `${whereIs(first)}; ${whereIs(second)}`;
  return `${first.binaryName} and ${second.binaryName} are in ${placeOf(first)}`;
}

export function kindName(type: JavaClass): string {
  if (type.isInterface) return 'interface';
  return type.file && type.isAbstract ? 'abstract class' : 'class';
}
