import { closeSync, constants, openSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { IoStatus, read, withTimeout, write } from '../../native-sim/host/blocking-io.ts';
import { DescriptorTable } from '../../native-sim/host/descriptor-table.ts';
import { setPathTimes } from '../../native-sim/host/file-times.ts';
import { decodeEndpoint, encodeEndpoint, formatIpAddress, parseIpAddress } from '../../native-sim/host/ip-address.ts';
import { Poll } from '../../native-sim/host/linux/abi.ts';
import { Errno } from '../../native-sim/host/linux/errno.ts';
import { Mappings } from '../../native-sim/host/mappings.ts';
import { pollNow, Readiness } from '../../native-sim/host/readiness.ts';
import { errnoFrom } from '../../native-sim/host/system-error.ts';
import { finish, standInVm } from './stand-in-vm.ts';

const SEEDED = { seed: 1, numRuns: 200 };

function openPipe(vm) {
  const table = vm.state(DescriptorTable);
  const { readEnd, writeEnd } = table.pipe();
  return { table, source: table.get(readEnd), sink: table.get(writeEnd) };
}

t.test('a write that overfills a pipe waits for the reader and loses nothing', async (t) => {
  const vm = standInVm(t);
  const { source, sink } = openPipe(vm);
  const sent = Buffer.from(Array.from({ length: 300_000 }, (_, index) => index % 251));
  const writing = finish(write(vm, sink, sent.length, (written) => sent.subarray(written)));
  const received = Buffer.alloc(sent.length);
  for (let count = 0; count < sent.length; ) count += await finish(read(vm, source, () => received.subarray(count)));
  t.equal(await writing, sent.length);
  t.ok(received.equals(sent));
});

t.test('a parked reader is woken by an interrupt', async (t) => {
  const vm = standInVm(t);
  const reading = finish(read(vm, openPipe(vm).source, () => Buffer.alloc(1)));
  vm.state(Readiness).interrupt(vm.threadId);
  t.equal(await reading, IoStatus.interrupted);
});

t.test('a parked reader keeps a closed descriptor open, so that its number is not reused', async (t) => {
  const vm = standInVm(t);
  const { table, source, sink } = openPipe(vm);
  const reading = finish(read(vm, source, () => Buffer.alloc(4)));
  table.close(source.fd);
  sink.write(Buffer.from('ab'));
  t.equal(await reading, 2);
  t.equal(
    errnoFrom(() => sink.write(Buffer.from('c'))),
    Errno.EPIPE,
  );
});

t.test('a wait with a timeout gives 0 when nothing happens', async (t) => {
  const vm = standInVm(t);
  const { fd } = openPipe(vm).source;
  t.equal(await finish(withTimeout(vm, [{ fd, events: Poll.in }], 5, () => pollNow(fd, Poll.in))), 0);
});

t.test('a file keeps its own offset', async (t) => {
  const table = standInVm(t).state(DescriptorTable);
  const path = `${t.testdir()}/file`;
  const file = table.get(table.open(path, constants.O_RDWR | constants.O_CREAT, 0o600));
  file.write(Buffer.from('abcdef'));
  file.position = 2;
  file.write(Buffer.from('X'));
  t.same([file.position, file.available(), readFileSync(path, 'utf8')], [3, 3, 'abXdef']);
});

t.test('a shared mapping reaches the file, and its pages are blank afterwards', async (t) => {
  const vm = standInVm(t);
  const path = `${t.testdir({ file: 'abc' })}/file`;
  const fd = openSync(path, 'r+');
  const address = vm.state(Mappings).map(fd, 'read-write', 0, 3);
  closeSync(fd);
  const view = vm.nativeMemory.view(address, 3);
  view.write('X');
  vm.state(Mappings).unmap(address);
  t.equal(readFileSync(path, 'utf8'), 'Xbc');
  t.same([...view], [0, 0, 0]);
  t.equal(
    errnoFrom(() => vm.state(Mappings).map(fd, 'read-only', 0, 2 ** 30)),
    Errno.ENOMEM,
  );
});

t.test('file times are kept exactly', async (t) => {
  const path = `${t.testdir()}/file`;
  writeFileSync(path, '');
  const times = fc.tuple(fc.bigInt(0n, 2n ** 31n * 10n ** 9n), fc.constantFrom(1n, 1000n, 1_000_000n));
  fc.assert(
    fc.property(times, ([time, unit]) => {
      const nanos = time - (time % unit);
      setPathTimes(path, { accessed: nanos, modified: nanos }, true);
      return statSync(path, { bigint: true }).mtimeNs === nanos;
    }),
    SEEDED,
  );
  t.pass();
});

t.test('IP addresses survive printing and socket addresses', async (t) => {
  fc.assert(
    fc.property(fc.oneof(fc.ipV4(), fc.ipV6()), fc.nat(65535), (text, port) => {
      const bytes = parseIpAddress(text);
      const decoded = decodeEndpoint(encodeEndpoint({ bytes, scopeId: 0, port }, bytes.length === 16));
      return (
        parseIpAddress(formatIpAddress(bytes)).equals(bytes) &&
        decoded.port === port &&
        decoded.bytes.equals(bytes.subarray(-decoded.bytes.length))
      );
    }),
    SEEDED,
  );
  t.equal(parseIpAddress('fe80::1:127.0.0.1%lo').toString('hex'), 'fe80000000000000000000017f000001');
  const mapped = encodeEndpoint({ bytes: parseIpAddress('127.0.0.1'), scopeId: 0, port: 80 }, true);
  t.equal(formatIpAddress(decodeEndpoint(mapped).bytes), '127.0.0.1');
});
