/** The types that recur in the descriptors of Java 2D's natives. */
export const GRAPHICS = 'Lsun/java2d/SunGraphics2D;';
export const SURFACE = 'Lsun/java2d/SurfaceData;';
export const COMPOSITE = 'Ljava/awt/Composite;';
export const REGION = 'Lsun/java2d/pipe/Region;';
export const CLASS = 'Ljava/lang/Class;';

export const LOOPS = 'sun/java2d/loops';

/** For natives in which the JDK's C code only looks up fields and methods, which natives here find by name. */
export const nothingToPrepare = (): void => {};
