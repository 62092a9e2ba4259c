/**
 * Exceptions that the program throws, and those that come out of calls. A handler that has caught something is compiled,
 * and the way to it is ordinary control flow, from any depth of inlining. Other handlers are left to the interpreter.
 */

import type { HandlerProfile } from '../analysis/profile.ts';
import { Exit, type FrameState, type Node } from '../ir/graph.ts';
import * as ops from '../ir/operations.ts';
import type { GraphBuilder } from './graph-builder.ts';
import type { MethodParser } from './method-parser.ts';

/** Those that cover the parser's current instruction, in the order in which they are tried. */
function coveringHandlers({ profile, instruction: { bci } }: MethodParser): HandlerProfile[] {
  return profile.handlers.filter(({ start, end }) => bci >= start && bci < end);
}

/** Whether an exception from the current instruction would meet a handler that has seen one. */
export function expectsExceptions(parser: MethodParser): boolean {
  const isVisited = coveringHandlers(parser).some(({ visits }) => visits > 0);
  return isVisited || (parser.site !== undefined && expectsExceptions(parser.site.parser));
}

/** Follows a call that lets exceptions pass. The path on which nothing was thrown is left open. */
export function catchAfterCall(parser: MethodParser): void {
  const { builder } = parser;
  const exception = builder.add(ops.TAKE_EXCEPTION, 'L', []);
  const [returned, threw] = builder.branch(builder.equal(exception, builder.null), true);
  builder.resume([threw]);
  builder.noteEffect();
  throwFrom(parser, exception);
  builder.resume([returned]);
}

/** Ends the open path with an exception, which is not null, at the parser's current instruction. */
export function throwFrom(parser: MethodParser, exception: Node, state = parser.stateDuring()): void {
  const { builder, method, site } = parser;
  for (const handler of coveringHandlers(parser)) {
    if (handler.visits === 0) {
      leaveThrowing(builder, exception, state);
      return;
    }
    const matches = handler.type ? builder.instanceOf(exception, handler.type) : builder.int(1);
    if (matches.constant === 0) continue;
    if (matches.constant === 1) {
      enterHandler(parser, handler, exception, state);
      return;
    }
    const [caught, passed] = builder.branch({ node: matches, isNegated: false }, undefined);
    builder.resume([caught]);
    enterHandler(parser, handler, exception, state);
    builder.resume([passed]);
  }
  if (method.isSynchronized) {
    builder.add(ops.UNLOCK, undefined, []);
    builder.noteEffect();
  }
  if (site) {
    throwFrom(site.parser, exception, site.state);
    return;
  }
  builder.add(ops.RAISE, undefined, [exception]);
  builder.terminate({ kind: 'return' }, undefined, 0);
}

function enterHandler(parser: MethodParser, { target }: HandlerProfile, exception: Node, state: FrameState): void {
  const { builder, flow } = parser;
  if (!flow.compiledHandlers.includes(target)) {
    leaveThrowing(builder, exception, state);
    return;
  }
  builder.path.locals = state.slots.slice(0, flow.code.maxLocals);
  builder.path.stack = [exception];
  parser.goTo(target, builder.suspend());
}

/** The interpreter looks for the handler, from the frame that `state` describes on. */
function leaveThrowing(builder: GraphBuilder, exception: Node, state: FrameState): void {
  builder.add(ops.RAISE, undefined, [exception]);
  builder.leave(new Exit(state, false));
}
