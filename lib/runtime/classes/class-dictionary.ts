import type { JavaClass } from './java-class.ts';
import type { Registry } from './registry.ts';

/** Classes by name. Those of a snapshot are known by id until they are first asked for. */
export class ClassDictionary {
  private readonly classes = new Map<string, JavaClass>();
  private archived: { ids: Readonly<Record<string, number>>; registry: Registry<JavaClass> } | undefined;

  archive(ids: Readonly<Record<string, number>>, registry: Registry<JavaClass>): void {
    this.archived = { ids, registry };
  }

  get(name: string): JavaClass | undefined {
    const { archived, classes } = this;
    let type = classes.get(name);
    if (!type && archived && Object.hasOwn(archived.ids, name)) {
      type = archived.registry.get(archived.ids[name]);
      classes.set(name, type);
    }
    return type;
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  set(name: string, type: JavaClass): void {
    this.classes.set(name, type);
  }

  keys(): string[] {
    return [...new Set([...Object.keys(this.archived?.ids ?? {}), ...this.classes.keys()])];
  }

  values(): JavaClass[] {
    return this.keys().map((name) => this.get(name) as JavaClass);
  }
}
