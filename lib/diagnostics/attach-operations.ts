/** What an attached tool can ask for. Each operation has three arguments, which may be empty. */
import { JavaException } from '../errors/java-exception.ts';
import { optionFor } from '../flags/flag-listing.ts';
import { readManifest } from '../image/manifest.ts';
import { Agents } from '../runtime/agents/agents.ts';
import { throwableOf } from '../runtime/exceptions/throwables.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { isTask, type Task } from '../runtime/task.ts';
import { threadDump } from '../runtime/threads/thread-dump.ts';
import type { Vm } from '../runtime/vm.ts';
import { COMMANDS, execute, serializedProperties, setFlag } from './commands.ts';
import { loadModule } from './management-agent.ts';

export interface Reply {
  /** 0 for success. */
  readonly status: number;
  readonly text: string;
}

const FAILED = -1;

/** What `load` answers for a Java agent. The attach API turns each into an exception of its own. */
const AgentResult = { OK: 0, BAD_JAR: 100, START_FAILED: 102 };

const failure = (text: string): Reply => ({ status: FAILED, text });

function namesAgentClass(jar: string): boolean {
  try {
    return readManifest(jar).has('agent-class');
  } catch {
    return false;
  }
}

function* loadAgent(vm: Vm, library: string, _isAbsolute: string, request: string): Task<string | Reply> {
  if (!vm.options.flags.EnableDynamicAgentLoading) {
    return failure('Dynamic agent loading is not enabled. Use -XX:+EnableDynamicAgentLoading to launch target VM.');
  }
  if (library !== 'instrument') return failure(`tsjava does not support native agents, such as ${library}`);
  const [jar, options] = request.split(/=(.*)/s);
  let result = namesAgentClass(jar) ? AgentResult.OK : AgentResult.BAD_JAR;
  try {
    yield* loadModule(vm, 'java.instrument');
    if (result === AgentResult.OK) yield* vm.state(Agents).start(jar, options, 'attach');
  } catch (error) {
    if (!(error instanceof JavaException)) throw error;
    yield* vm.callVirtual(yield* throwableOf(vm, error), 'printStackTrace()V');
    result = AgentResult.START_FAILED;
  }
  return `return code: ${result}\n`;
}

function printFlag({ options }: Vm, name: string): string {
  const flag = options.flagSettings.list().find((each) => each.name === name);
  return flag ? `${optionFor(flag)}\n` : `no such flag '${name}'\n`;
}

function dumpHeap(vm: Vm, path: string, liveOrAll: string, gzipLevel: string): string | Task<string> {
  const values = new Map([
    ['filename', path],
    ['-all', String(liveOrAll === '-all')],
  ]);
  return COMMANDS['GC.heap_dump'].run(vm, gzipLevel ? values.set('-gz', gzipLevel) : values);
}

type Operation = (vm: Vm, ...args: string[]) => string | Reply | Task<string | Reply>;

const OPERATIONS: Readonly<Record<string, Operation>> = {
  jcmd: execute,
  load: loadAgent,
  properties: (vm) => serializedProperties(vm, 'Properties'),
  agentProperties: (vm) => serializedProperties(vm, 'AgentProperties'),
  threaddump: (vm, options) => threadDump(vm, options.includes('l')),
  inspectheap: (vm, liveOrAll) => execute(vm, `GC.class_histogram ${liveOrAll === '-all' ? '-all' : ''}`),
  dumpheap: dumpHeap,
  printflag: printFlag,
  setflag: (vm, name, value) => {
    const problem = setFlag(vm, name, value);
    return problem && failure(problem);
  },
};

export function* perform(vm: Vm, name: string, args: readonly string[]): Task<Reply> {
  if (!Object.hasOwn(OPERATIONS, name)) return failure(`Operation ${name} not recognized!`);
  try {
    const outcome = OPERATIONS[name](vm, ...args);
    const result = isTask<string | Reply>(outcome) ? yield* outcome : outcome;
    return typeof result === 'string' ? { status: 0, text: result } : result;
  } catch (error) {
    if (!(error instanceof JavaException)) throw error;
    const text = yield* vm.callVirtual<JavaObject>(yield* throwableOf(vm, error), 'toString()Ljava/lang/String;');
    return failure(`${text.text}\n`);
  }
}
