/** Thrown when a method cannot be compiled. It then keeps running in the interpreter. */
export class Bailout {
  constructor(readonly reason: string) {}
}
