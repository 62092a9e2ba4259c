import { MB } from '../memory/address-map.ts';
import { booleanFlag, type FlagTable, listFlag, numberFlag, stringFlag } from './flag.ts';

const PERCENT = { range: [0, 100] } as const;

/** The flags of the launcher and the runtime. */
export const RUNTIME_FLAGS = {
  MaxHeapSize: numberFlag('size_t', 128 * MB, 'Largest size of the heap in bytes; the same as -Xmx.'),
  InitialHeapSize: numberFlag('size_t', 0, 'Size of the heap at the start in bytes; the same as -Xms.'),
  MinHeapSize: numberFlag('size_t', 0, 'Smallest size of the heap in bytes.'),
  MaxRAM: numberFlag('uint64_t', 0, "Memory that the heap's percentages refer to, in place of the machine's."),
  MaxRAMPercentage: numberFlag('double', 25, 'Largest heap, as a percentage of memory.', PERCENT),
  MinRAMPercentage: numberFlag('double', 50, 'Largest heap where memory is small, as a percentage of it.', PERCENT),
  InitialRAMPercentage: numberFlag('double', 1.5625, 'Heap at the start, as a percentage of memory.', PERCENT),
  UseContainerSupport: booleanFlag(true, "Take a container's memory limit as the machine's memory."),
  ActiveProcessorCount: numberFlag('int', -1, 'Number of processors that Java code is told of.'),
  ThreadStackSize: numberFlag('intx', 1024, "Size of a thread's stack in kilobytes; see -Xss.", { range: [0, MB] }),
  MaxDirectMemorySize: numberFlag('uint64_t', 0, "Limit on direct buffers in bytes; the heap's size if not set."),
  MaxMetaspaceSize: numberFlag('size_t', 2 ** 64, 'Limit on the memory of loaded classes in bytes.'),

  ExitOnOutOfMemoryError: booleanFlag(false, 'Exit with status 3 at the first OutOfMemoryError.'),
  CrashOnOutOfMemoryError: booleanFlag(false, 'Abort with an error report at the first OutOfMemoryError.'),
  OnOutOfMemoryError: listFlag('Shell command to run at the first OutOfMemoryError; %p is the process id.'),
  HeapDumpOnOutOfMemoryError: booleanFlag(false, 'Write a heap dump at the first OutOfMemoryError.', {
    kind: 'manageable',
  }),
  HeapDumpPath: stringFlag('', 'File or folder for that dump; %p is the process id.', { kind: 'manageable' }),
  HeapDumpGzipLevel: numberFlag('int', 0, 'Compress that dump, from 1 (fastest) to 9.', {
    kind: 'manageable',
    range: [0, 9],
  }),
  DisableAttachMechanism: booleanFlag(false, 'Let no tool, such as jcmd, attach to this VM.'),
  StartAttachListener: booleanFlag(false, 'Listen for tools from the start, and not only once one has sent QUIT.'),
  EnableDynamicAgentLoading: booleanFlag(true, 'Let an attached tool load an agent.'),
  AllowRedefinitionToAddDeleteMethods: booleanFlag(
    false,
    'Let an agent add and delete private methods that are static or final.',
    { deprecatedIn: '13.0' },
  ),
  UsePerfData: booleanFlag(true, 'Leave a file in /tmp while running, by which jps finds this VM.'),
  PerfDisableSharedMem: booleanFlag(false, 'Leave no such file.'),
  ManagementServer: booleanFlag(false, 'Start the JMX agent. Any property under com.sun.management sets it.'),
  ErrorFile: stringFlag('', 'File for the report of a fatal error; %p is the process id.'),
  MaxJavaStackTraceDepth: numberFlag('intx', 1024, 'Most frames in a stack trace; 0 for all.', {
    range: [0, 2 ** 30 - 1],
  }),
  StackTraceInThrowable: booleanFlag(true, 'Record stack traces in exceptions.'),
  ShowCodeDetailsInExceptionMessages: booleanFlag(true, 'Say what was null in a NullPointerException.', {
    kind: 'manageable',
  }),
  ShowHiddenFrames: booleanFlag(false, 'Show the frames of method handles and lambdas in stack traces.', {
    kind: 'diagnostic',
  }),
  BytecodeVerificationRemote: booleanFlag(true, 'Verify the classes of all loaders but the boot loader.', {
    kind: 'diagnostic',
  }),
  BytecodeVerificationLocal: booleanFlag(false, "Verify the boot loader's classes.", { kind: 'diagnostic' }),
  RelaxAccessControlCheck: booleanFlag(
    false,
    "Let a jar's classes from before Java 8 use one another's private members.",
  ),
  ReduceSignalUsage: booleanFlag(false, 'Leave INT, TERM, HUP and QUIT alone; the same as -Xrs.'),

  UnlockDiagnosticVMOptions: booleanFlag(false, 'Allow the diagnostic flags that follow.', { kind: 'diagnostic' }),
  UnlockExperimentalVMOptions: booleanFlag(false, 'Allow the experimental flags that follow.', {
    kind: 'experimental',
  }),
  IgnoreUnrecognizedVMOptions: booleanFlag(false, 'Pass over -X and -XX options that are not known.'),
  PrintFlagsFinal: booleanFlag(false, 'Print every flag with its value and origin.'),
  PrintFlagsInitial: booleanFlag(false, 'Print every flag with its default, and exit.'),
  PrintFlagsRanges: booleanFlag(false, 'Print every numeric flag with the values that it accepts.'),
  PrintCommandLineFlags: booleanFlag(false, 'Print the flags that differ from their defaults, on one line.'),
  PrintVMOptions: booleanFlag(false, 'Print each -XX option as it is read.'),
  PrintGC: booleanFlag(false, 'An old form of -Xlog:gc.'),
  PrintGCDetails: booleanFlag(false, 'An old form of -Xlog:gc*.'),
  DisplayVMOutputToStderr: booleanFlag(false, "Report a failure of the class library's start on standard error."),
  PrintWarnings: booleanFlag(true, "Print the VM's warnings."),
} satisfies FlagTable;
