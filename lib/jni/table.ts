/** The order of the functions in `JNIEnv` and `JavaVM`, which the JNI specification fixes. */
import { type Kind, PRIMITIVE_TYPES, type ReturnKind } from '../classfile/descriptors.ts';

export const FIELD_TYPES: Readonly<Record<string, Kind>> = { Object: 'L', ...PRIMITIVE_TYPES };
export const RESULT_TYPES: Readonly<Record<string, ReturnKind>> = { ...FIELD_TYPES, Void: 'V' };

const RESERVED = 'reserved';

export const INVOCATION_TABLE = [
  ...[RESERVED, RESERVED, RESERVED],
  ...['DestroyJavaVM', 'AttachCurrentThread', 'DetachCurrentThread', 'GetEnv', 'AttachCurrentThreadAsDaemon'],
];

export function environmentTable(): string[] {
  const forms = (name: string): string[] => [name, `${name}V`, `${name}A`];
  const each = (types: object, before: string, after: string): string[] =>
    Object.keys(types).map((type) => before + type + after);
  const calls = (before: string): string[] => each(RESULT_TYPES, before, 'Method').flatMap(forms);
  return [
    [RESERVED, RESERVED, RESERVED, RESERVED, 'GetVersion', 'DefineClass', 'FindClass', 'FromReflectedMethod'],
    ['FromReflectedField', 'ToReflectedMethod', 'GetSuperclass', 'IsAssignableFrom', 'ToReflectedField'],
    ['Throw', 'ThrowNew', 'ExceptionOccurred', 'ExceptionDescribe', 'ExceptionClear', 'FatalError'],
    ['PushLocalFrame', 'PopLocalFrame', 'NewGlobalRef', 'DeleteGlobalRef', 'DeleteLocalRef', 'IsSameObject'],
    ['NewLocalRef', 'EnsureLocalCapacity', 'AllocObject', ...forms('NewObject'), 'GetObjectClass', 'IsInstanceOf'],
    ['GetMethodID', ...calls('Call'), ...calls('CallNonvirtual')],
    ['GetFieldID', ...each(FIELD_TYPES, 'Get', 'Field'), ...each(FIELD_TYPES, 'Set', 'Field')],
    ['GetStaticMethodID', ...calls('CallStatic')],
    ['GetStaticFieldID', ...each(FIELD_TYPES, 'GetStatic', 'Field'), ...each(FIELD_TYPES, 'SetStatic', 'Field')],
    ['NewString', 'GetStringLength', 'GetStringChars', 'ReleaseStringChars'],
    ['NewStringUTF', 'GetStringUTFLength', 'GetStringUTFChars', 'ReleaseStringUTFChars'],
    ['GetArrayLength', 'NewObjectArray', 'GetObjectArrayElement', 'SetObjectArrayElement'],
    each(PRIMITIVE_TYPES, 'New', 'Array'),
    [...each(PRIMITIVE_TYPES, 'Get', 'ArrayElements'), ...each(PRIMITIVE_TYPES, 'Release', 'ArrayElements')],
    [...each(PRIMITIVE_TYPES, 'Get', 'ArrayRegion'), ...each(PRIMITIVE_TYPES, 'Set', 'ArrayRegion')],
    ['RegisterNatives', 'UnregisterNatives', 'MonitorEnter', 'MonitorExit', 'GetJavaVM'],
    ['GetStringRegion', 'GetStringUTFRegion', 'GetPrimitiveArrayCritical', 'ReleasePrimitiveArrayCritical'],
    ['GetStringCritical', 'ReleaseStringCritical', 'NewWeakGlobalRef', 'DeleteWeakGlobalRef', 'ExceptionCheck'],
    ['NewDirectByteBuffer', 'GetDirectBufferAddress', 'GetDirectBufferCapacity', 'GetObjectRefType'],
    ['GetModule', 'IsVirtualThread', 'GetStringUTFLengthAsLong'],
  ].flat();
}
