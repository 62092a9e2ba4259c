/** The checks that the JDK's C code makes of its arguments. */
import { JavaException, type JavaObject } from '../../lib/runtime/native-interface.ts';

export function nonNull(object: JavaObject | null, message?: string): JavaObject {
  if (!object) throw new JavaException('java/lang/NullPointerException', message);
  return object;
}

/** The array, if it has the given range. */
export function withRange(array: JavaObject | null, offset: number, length: number): JavaObject {
  const checked = nonNull(array);
  if (offset < 0 || length < 0 || checked.length - offset < length) {
    throw new JavaException('java/lang/IndexOutOfBoundsException');
  }
  return checked;
}
