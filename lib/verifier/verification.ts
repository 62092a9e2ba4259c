/**
 * The bytecode verifier (JVMS 4.10). The interpreter and the JIT trust whatever it passes, as it trusts the format checks.
 *
 * It runs on every class of an application while the engine is still cold, so it is plain synchronous code over
 * integers, with no generator. When it has to know a class that is not loaded, it stops and names the class; its
 * caller loads that, which may run Java code, and has it go on from the same instruction. Classes are asked for only
 * where HotSpot asks, since programs ship without the classes that they never use.
 */
import { readCode } from '../classfile/attributes.ts';
import { Version } from '../classfile/format-context.ts';
import type { JavaException } from '../errors/java-exception.ts';
import type { Execution } from './execution.ts';
import { Fault } from './fault.ts';
import { Frame } from './frame.ts';
import { MethodCode } from './method-code.ts';
import { checkingError, inferenceError } from './report.ts';
import { ClassNeeded, type Subject } from './subject.ts';
import { TypeChecking } from './type-checking.ts';
import { TypeInference } from './type-inference.ts';

export class Verification {
  private readonly frame: Frame;
  private lengths = new Uint16Array(0);
  private infersTypes: boolean;
  /** If inference fails after checking has, HotSpot gives the words of the first failure. */
  private firstError: JavaException | undefined;
  private position = 0;
  private current: { readonly method: MethodCode; readonly execution: Execution } | undefined;

  constructor(private readonly subject: Subject) {
    this.frame = new Frame(subject);
    this.infersTypes = subject.file.majorVersion < Version.JAVA_6;
  }

  /** Gives the name of a class to load before the next call, or nothing once the class has passed. Throws if it fails. */
  proceed(): string | undefined {
    const { subject, frame } = this;
    try {
      for (; this.position < subject.file.methods.all.length; this.position++) {
        this.current ??= this.nextMethod();
        this.current?.execution.run();
        this.current = undefined;
      }
      return undefined;
    } catch (stop) {
      if (stop instanceof ClassNeeded) return stop.name;
      if (!(stop instanceof Fault) || !this.current) throw stop;
      const { method } = this.current;
      if (this.infersTypes) throw inferenceError(subject, method, stop, frame.bci, this.firstError?.message);
      this.firstError = checkingError(subject, method, stop, frame.bci);
      if (subject.file.majorVersion > Version.JAVA_6) throw this.firstError;
      // Tools of Java 6's time wrote no stack maps or wrong ones, so the class gets a second chance.
      this.infersTypes = true;
      this.position = 0;
      this.current = undefined;
      return this.proceed();
    }
  }

  private nextMethod(): Verification['current'] {
    const info = this.subject.file.methods.all[this.position];
    const code = readCode(info);
    if (!code) return undefined;
    if (code.bytes.length > this.lengths.length) this.lengths = new Uint16Array(2 * code.bytes.length);
    const method = new MethodCode(info, code, this.lengths);
    const Kind = this.infersTypes ? TypeInference : TypeChecking;
    return { method, execution: new Kind(this.subject, method, this.frame) };
  }
}
