import type { NativeInterface, Task } from '../../lib/runtime/native-interface.ts';
import { hostOf } from './chosen-host.ts';
import { DescriptorTable } from './descriptor-table.ts';
import { eventually } from './results.ts';
import { STDERR, STDIN, STDOUT } from './terminal.ts';

/** Among a child's streams, this asks for a pipe. Among the parent's ends, it stands for none. */
const PIPE = -1;

/** Makes the pipes that are asked for, and starts a child with the numbers of its three streams. */
export function* withPipes<T>(
  vm: NativeInterface,
  wanted: readonly number[],
  start: (streams: number[]) => Task<T>,
): Task<{ result: T; parentEnds: number[] }> {
  const table = vm.state(DescriptorTable);
  const streams = [...wanted];
  const parentEnds = streams.map(() => PIPE);
  const childEnds: number[] = [];
  try {
    for (const stream of [STDIN, STDOUT, STDERR].filter((each) => wanted[each] === PIPE)) {
      const { readEnd, writeEnd } = yield* eventually(vm, hostOf(vm).children.pipe());
      streams[stream] = table.add(stream === STDIN ? readEnd : writeEnd);
      parentEnds[stream] = table.add(stream === STDIN ? writeEnd : readEnd);
      childEnds.push(streams[stream]);
    }
    return { result: yield* start(streams), parentEnds };
  } catch (error) {
    for (const fd of parentEnds.filter((end) => end !== PIPE)) table.close(fd);
    throw error;
  } finally {
    for (const fd of childEnds) table.close(fd);
  }
}
