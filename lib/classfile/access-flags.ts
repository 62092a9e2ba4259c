/** The access flags of classes, fields and methods (JVMS 4.1, 4.5, 4.6). Some bits mean one thing for each. */
export const Access = {
  PUBLIC: 0x0001,
  PRIVATE: 0x0002,
  PROTECTED: 0x0004,
  STATIC: 0x0008,
  FINAL: 0x0010,
  SUPER: 0x0020,
  SYNCHRONIZED: 0x0020,
  VOLATILE: 0x0040,
  BRIDGE: 0x0040,
  TRANSIENT: 0x0080,
  VARARGS: 0x0080,
  NATIVE: 0x0100,
  INTERFACE: 0x0200,
  ABSTRACT: 0x0400,
  STRICT: 0x0800,
  SYNTHETIC: 0x1000,
  ANNOTATION: 0x2000,
  ENUM: 0x4000,
  MODULE: 0x8000,
} as const;

/** The bits that the specification assigns; the rest are ignored. */
export const CLASS_FLAGS = 0x7631;
export const INNER_CLASS_FLAGS = 0x761f;
export const FIELD_FLAGS = 0x50df;
export const METHOD_FLAGS = 0x1dff;
