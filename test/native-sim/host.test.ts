import { execFileSync } from 'node:child_process';
import { constants, existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { constants as osConstants } from 'node:os';
import fc from 'fast-check';
import t from 'tap';
import { IoStatus, pollFor, read, withTimeout, write, writeAll } from '../../native-sim/host/blocking-io.ts';
import { hostOf } from '../../native-sim/host/chosen-host.ts';
import { Poll } from '../../native-sim/host/descriptor.ts';
import { DescriptorTable } from '../../native-sim/host/descriptor-table.ts';
import { setTimes } from '../../native-sim/host/file-times.ts';
import { codeOf, failureOf, HostError } from '../../native-sim/host/host-error.ts';
import { decodeEndpoint, encodeEndpoint, formatIpAddress, parseIpAddress } from '../../native-sim/host/ip-address.ts';
import { Mappings } from '../../native-sim/host/mappings.ts';
import { ByteQueue } from '../../native-sim/host/portable/byte-queue.ts';
import { parseMounts } from '../../native-sim/host/portable/machine.ts';
import { Readiness } from '../../native-sim/host/readiness.ts';
import { connect } from '../../native-sim/host/sockets.ts';
import { Change, WatchRecord } from '../../native-sim/host/watch-records.ts';
import { scratchFolder } from '../support/processes.ts';
import { finish, standInVm } from './stand-in-vm.ts';

const SEEDED = { seed: 1, numRuns: 200 };
const LOOPBACK = { bytes: parseIpAddress('127.0.0.1'), scopeId: 0, port: 0 };

/** Both hosts have to keep the interface's promises. */
function onEachHost(title, body) {
  for (const name of ['linux', 'portable']) {
    t.test(`${title} (${name})`, async (t) => {
      process.env.TSJAVA_HOST = name;
      const vm = standInVm(t);
      const host = hostOf(vm);
      t.equal(host.name, name);
      await body(t, vm, host, vm.state(DescriptorTable));
    });
  }
}

function openPipe(vm) {
  const { readEnd, writeEnd } = hostOf(vm).channels.pipe();
  for (const end of [readEnd, writeEnd]) vm.state(DescriptorTable).add(end);
  return { source: readEnd, sink: writeEnd };
}

async function openConnection(vm) {
  const [listener, sink] = [0, 1].map(() => hostOf(vm).network.streamSocket('ipv4'));
  await listener.bind(LOOPBACK);
  await listener.listen(1);
  await finish(connect(vm, sink, listener.localAddress()));
  await finish(pollFor(vm, listener, Poll.in, -1));
  const source = listener.accept().socket;
  for (const socket of [listener, sink, source]) vm.state(DescriptorTable).add(socket);
  return { source, sink };
}

async function readToEnd(vm, source) {
  const pieces = [];
  const buffer = Buffer.alloc(50_000);
  for (let count = 0; count >= 0; count = await finish(read(vm, source, () => buffer))) {
    pieces.push(Buffer.from(buffer.subarray(0, count)));
  }
  return Buffer.concat(pieces);
}

for (const [kind, open] of Object.entries({ pipe: openPipe, connection: openConnection })) {
  onEachHost(`a write that overfills a ${kind} waits for the reader and loses nothing`, async (t, vm, _, table) => {
    const { source, sink } = await open(vm);
    const sent = Buffer.alloc(12_000_000, 'abcdefghijklmnopq');
    const writing = finish(write(vm, sink, sent.length, (written) => sink.write(sent.subarray(written))));
    const [received] = await Promise.all([readToEnd(vm, source), writing.then(() => table.close(sink.fd))]);
    t.equal(await writing, sent.length);
    t.ok(received.equals(sent));
  });

  onEachHost(`what a full ${kind} took without blocking arrives after the close`, async (t, vm, _, table) => {
    const { source, sink } = await open(vm);
    sink.blocking = false;
    let sent = 0;
    for (let count = 0; count >= 0; count = sink.write(Buffer.alloc(50_000))) sent += count;
    table.close(sink.fd);
    t.equal((await readToEnd(vm, source)).length, sent);
  });
}

onEachHost('a parked reader is woken by an interrupt', async (t, vm) => {
  const reading = finish(read(vm, openPipe(vm).source, () => Buffer.alloc(1)));
  vm.state(Readiness).interrupt(vm.threadId);
  t.equal(await reading, IoStatus.interrupted);
});

onEachHost(
  'a parked reader keeps a closed descriptor open, so that its number is not reused',
  async (t, vm, _, table) => {
    const { source, sink } = openPipe(vm);
    const reading = finish(read(vm, source, () => Buffer.alloc(4)));
    table.close(source.fd);
    sink.write(Buffer.from('ab'));
    t.equal(await reading, 2);
    t.equal(
      failureOf(() => sink.write(Buffer.from('c'))),
      'EPIPE',
    );
  },
);

onEachHost('a write that fails part-way gives a channel its count, and a stream the error', async (t, vm) => {
  const { sink } = openPipe(vm);
  const failing = (written) => {
    if (written > 0) throw new HostError('ENOSPC');
    return 3;
  };
  t.equal(write(vm, sink, 10, failing), 3);
  t.equal(
    failureOf(() => writeAll(vm, sink, 10, failing)),
    'ENOSPC',
  );
});

onEachHost('a selector reports a ready member each time, or once', async (t, vm, host, table) => {
  const selector = host.channels.selector();
  table.add(selector);
  const [always, once] = [openPipe(vm), openPipe(vm)];
  selector.add(always.source, Poll.in, false);
  selector.add(once.source, Poll.in, true);
  const select = async () => {
    const ready = [];
    const take = () => selector.take(8, (_index, fd) => ready.push(fd));
    await finish(withTimeout(vm, [{ descriptor: selector, events: Poll.in }], 5, take));
    return ready.sort();
  };
  t.same(await select(), []);
  for (const { sink } of [always, once]) sink.write(Buffer.of(1));
  t.same(await select(), [always.source.fd, once.source.fd].sort());
  t.same(await select(), [always.source.fd]);
  table.close(always.source.fd);
  selector.modify(once.source, Poll.in, true);
  t.same(await select(), [once.source.fd]);
});

onEachHost('opening a FIFO waits for a writer, even one that leaves without a word', async (t, vm, _, table) => {
  const path = `${scratchFolder(t)}/fifo`;
  execFileSync('mkfifo', [path]);
  let isOpen = false;
  const opening = finish(table.open(path, constants.O_RDONLY, 0)).finally(() => (isOpen = true));
  await new Promise((resolve) => setTimeout(resolve, 30));
  t.equal(isOpen, false);
  writeFileSync(path, '');
  t.equal(await finish(read(vm, table.get(await opening), () => Buffer.alloc(1))), IoStatus.end);
});

onEachHost("a Unix domain socket's file outlives it", async (t, _vm, host) => {
  const path = Buffer.from(`${scratchFolder(t)}/socket`);
  const socket = host.network.streamSocket('unix');
  await socket.bind({ path });
  socket.close();
  t.ok(existsSync(path));
});

onEachHost('a watcher tells of entries that come and go, and of the end of its folder', async (t, vm, host, table) => {
  const folder = `${scratchFolder(t)}/watched`;
  mkdirSync(folder);
  const watcher = host.channels.folderWatcher();
  table.add(watcher);
  watcher.watchFolder(Buffer.from(folder), Change.created | Change.deleted);
  const changeBy = async (action) => {
    action();
    const record = Buffer.alloc(WatchRecord.bytes + 16);
    await finish(read(vm, watcher, () => record));
    return record.readInt32LE(WatchRecord.change);
  };
  t.equal(await changeBy(() => writeFileSync(`${folder}/a`, '')), Change.created);
  t.equal(await changeBy(() => rmSync(`${folder}/a`)), Change.deleted);
  t.equal(await changeBy(() => rmSync(folder, { recursive: true })), Change.ended);
});

onEachHost('a file keeps its own offset', async (t, _vm, _host, table) => {
  const path = `${scratchFolder(t)}/file`;
  const file = table.get(table.open(path, constants.O_RDWR | constants.O_CREAT, 0o600));
  file.write(Buffer.from('abcdef'));
  file.position = 2;
  file.write(Buffer.from('X'));
  t.same([file.position, file.available()], [3, 3]);
  file.position = 6;
  file.writeGathered([Buffer.from('g'), Buffer.from('h')]);
  t.equal(readFileSync(path, 'utf8'), 'abXdefgh');
});

onEachHost('a shared mapping and its file agree, in any order of stores and writes', async (t, vm, _host, table) => {
  const path = `${scratchFolder(t)}/file`;
  const length = 9000;
  const step = fc.tuple(
    fc.constantFrom('store', 'write', 'read'),
    fc.nat(length - 50),
    fc.uint8Array({ maxLength: 50 }),
  );
  const agrees = (steps) => {
    const model = Buffer.alloc(length);
    writeFileSync(path, model);
    const file = table.get(table.open(path, constants.O_RDWR, 0));
    const address = vm.state(Mappings).map(file, 'read-write', 0, length);
    const view = vm.nativeMemory.view(address, length);
    for (const [kind, position, bytes] of steps) {
      if (kind === 'store') view.set(bytes, position);
      if (kind === 'write') file.writeAt(Buffer.from(bytes), position);
      if (kind === 'read') file.readAt(model.subarray(position, position + 50), position);
      else model.set(bytes, position);
    }
    const isInStep = view.equals(model);
    table.close(file.fd);
    vm.state(Mappings).unmap(address);
    return isInStep && readFileSync(path).equals(model);
  };
  fc.assert(fc.property(fc.array(step, { maxLength: 30 }), agrees), SEEDED);
  const file = table.get(table.open(path, constants.O_RDONLY, 0));
  t.equal(
    failureOf(() => vm.state(Mappings).map(file, 'read-only', 0, 2 ** 30)),
    'ENOMEM',
  );
});

onEachHost('file times are kept as exactly as the host can', async (t, _vm, host) => {
  const path = `${scratchFolder(t)}/file`;
  writeFileSync(path, '');
  const units = [...(host.name === 'linux' ? [1n] : []), 1000n, 1_000_000n];
  fc.assert(
    fc.property(fc.bigInt(0n, 2n ** 31n * 10n ** 9n), fc.constantFrom(...units), (time, unit) => {
      const nanos = time - (time % unit);
      setTimes(host, path, { accessed: nanos, modified: nanos });
      return statSync(path, { bigint: true }).mtimeNs === nanos;
    }),
    SEEDED,
  );
});

t.test('errors are known by name, whatever their number on this system', async (t) => {
  t.equal(codeOf({ code: 'ENOTEMPTY', errno: -66 }), 'ENOTEMPTY');
  t.equal(codeOf({ code: 'UNKNOWN', errno: -osConstants.errno.EDQUOT }), 'EDQUOT');
  t.equal(
    failureOf(() => statSync('a\0b')),
    'EINVAL',
    'an argument that Node refuses',
  );
  t.throws(() => codeOf(new TypeError('a bug')), TypeError);
});

t.test('the mounts of Linux and macOS are read', async (t) => {
  const listing = '/dev/disk1s1 on /Volumes/My Disk (apfs, local, read-only)\ntmpfs on /run type tmpfs (rw,nosuid)\n';
  t.same(
    parseMounts(listing).map((row) => row.map(String)),
    [
      ['/dev/disk1s1', '/Volumes/My Disk', 'apfs', 'local,ro'],
      ['tmpfs', '/run', 'tmpfs', 'rw,nosuid'],
    ],
  );
});

t.test('a byte queue gives back what it was given, however that is cut up', async (t) => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array()), fc.integer({ min: 1, max: 9 }), (pieces, size) => {
      const queue = new ByteQueue();
      for (const piece of pieces) queue.push(Buffer.from(piece));
      const moved = Buffer.alloc(queue.length);
      for (let count = 0; queue.length > 0; ) count += queue.moveTo(moved.subarray(count, count + size));
      return moved.equals(Buffer.concat(pieces));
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
