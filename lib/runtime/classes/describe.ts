/** How HotSpot's messages say where classes are. */
import type { JavaObject } from '../java-object.ts';
import type { JavaClass } from './java-class.ts';

export function describeLoader(loader: JavaObject | null): string {
  return loader ? (loader.getText('nameAndId') ?? loader.type.binaryName) : "'bootstrap'";
}

/** A class, or one that is being defined. */
type Located = Pick<JavaClass, 'binaryName' | 'module' | 'loader'>;

function placeOf(type: Located): string {
  const { name, version, location } = type.module;
  const showsVersion =
    version !== undefined && !(location?.startsWith('jrt:/java.') || location?.startsWith('jrt:/jdk.'));
  const module = name === undefined ? 'unnamed module' : `module ${name}${showsVersion ? `@${version}` : ''}`;
  return `${module} of loader ${type.loader.description}`;
}

export function whereIs(type: Located): string {
  return `${type.binaryName} is in ${placeOf(type)}`;
}

/** For a dispute between loaders, in which it matters where one delegates to. */
export function whereIsWithParent(type: JavaClass): string {
  const { parentDescription } = type.loader;
  return parentDescription ? `${whereIs(type)}, parent loader ${parentDescription}` : whereIs(type);
}

export function whereAre(first: Located, second: Located): string {
  if (first.module !== second.module) return `${whereIs(first)}; ${whereIs(second)}`;
  return `${first.binaryName} and ${second.binaryName} are in ${placeOf(first)}`;
}

export function kindName(type: JavaClass): string {
  if (type.isInterface) return 'interface';
  return type.file && type.isAbstract ? 'abstract class' : 'class';
}
