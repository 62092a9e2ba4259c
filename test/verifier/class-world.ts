// Classes to verify without a VM: a class library and some jars, all behind one loader.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Access } from '../../lib/classfile/access-flags.ts';
import { ClassFile } from '../../lib/classfile/class-file.ts';
import { packageOf } from '../../lib/classfile/descriptors.ts';
import { JavaException } from '../../lib/errors/java-exception.ts';
import { JImage } from '../../lib/image/jimage.ts';
import { ZipArchive } from '../../lib/image/zip-archive.ts';
import { Subject } from '../../lib/verifier/subject.ts';
import { TypeTable } from '../../lib/verifier/types.ts';
import { Verification } from '../../lib/verifier/verification.ts';
import { jdkTool } from '../support/jdks.ts';

const LISTING = { maxBuffer: 1 << 28 };
const isClass = (name) => name.endsWith('.class') && !name.endsWith('module-info.class') && !name.includes('META-INF/');
const classNames = (listing) =>
  listing
    .split('\n')
    .map((line) => line.trim())
    .filter(isClass)
    .map((name) => name.slice(0, -'.class'.length));

export const classesOfJar = (jdk, jar) => classNames(jdkTool(jdk, 'jar', ['tf', jar], LISTING));
export const classesOfLibrary = (jdk) =>
  classNames(jdkTool(jdk, 'jimage', ['list', join(jdk.home, 'lib/modules')], LISTING));

/** The classes that the JDK itself loads most often, which is a quick list to get. */
export const commonClasses = (jdk) => readFileSync(join(jdk.home, 'lib/classlist'), 'utf8').match(/^[a-z][\w/$]+$/gm);

export class ClassWorld {
  loaded = new Map();
  types = new TypeTable();

  constructor(jdk, jars = []) {
    this.release = jdk.feature;
    this.image = JImage.open(join(jdk.home, 'lib/modules'));
    this.archives = jars.map((jar) => ZipArchive.open(jar));
  }

  close() {
    for (const each of [this.image, ...this.archives]) each.close();
  }

  find(name) {
    const module = this.image.moduleOf(packageOf(name));
    let bytes = module && this.image.read(`/${module}/${name}.class`);
    for (const archive of this.archives) bytes ??= archive.read(`${name}.class`);
    return bytes;
  }

  read(name) {
    const bytes = this.find(name);
    if (!bytes) throw new JavaException('java/lang/NoClassDefFoundError', name);
    return bytes;
  }

  define(bytes, strictness) {
    const file = new ClassFile(bytes, { name: undefined, release: this.release, enablePreview: true, strictness });
    if (file.accessFlags & Access.MODULE) throw new JavaException('java/lang/NoClassDefFoundError', file.name);
    const interfaces = file.interfaceNames.map((name) => this.load(name));
    const superclass = file.superName === undefined ? undefined : this.load(file.superName);
    const own = interfaces.flatMap((each) => [each, ...each.allInterfaces]);
    return {
      name: file.name,
      file,
      packageName: packageOf(file.name),
      isInterface: (file.accessFlags & Access.INTERFACE) !== 0,
      allInterfaces: [...new Set([...(superclass?.allInterfaces ?? []), ...own])],
      superclass,
    };
  }

  load(name) {
    if (!this.loaded.has(name)) this.loaded.set(name, this.define(this.read(name)));
    return this.loaded.get(name);
  }

  /** Checks the format and the code. Gives the `JavaException` that refuses the class, if one does. */
  refusalOf(bytes, strictness = 'strict') {
    try {
      const { file, ...defined } = this.define(bytes, strictness);
      // A class of the world must stay the one that its subclasses extend, so it only borrows the file.
      const self = this.find(file.name) ? this.load(file.name) : defined;
      const ownFile = self.file;
      self.file = file;
      try {
        const verification = new Verification(new Subject(self, this.types, this.loaded, this.release));
        for (let name = verification.proceed(); name !== undefined; name = verification.proceed()) this.load(name);
      } finally {
        self.file = ownFile;
      }
      return undefined;
    } catch (error) {
      if (error instanceof JavaException) return error;
      throw error;
    }
  }
}
