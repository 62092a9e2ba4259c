import { STDERR, writeFully } from '../host/write-fully.ts';

writeFully(STDERR, 'tsjava: the launcher is not built yet\n');
process.exitCode = 1;
