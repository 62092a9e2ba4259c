import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { adler32, crc32 } from '../../native-sim/java.base/java/util/zip/checksums.ts';

t.test("the checksums are zlib's, however the input is divided", async (t) => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 9000, size: 'max' }), fc.nat(600), (bytes, split) => {
      const inParts = (checksum, start) => checksum(checksum(start, bytes.subarray(0, split)), bytes.subarray(split));
      const crc = gzipSync(bytes).subarray(-8).readInt32LE();
      const adler = deflateSync(bytes).subarray(-4).readInt32BE();
      return inParts(crc32, 0) === crc && inParts(adler32, 1) === adler;
    }),
    { seed: 1, numRuns: 50 },
  );
  const highest = Buffer.alloc(100_000, 0xff);
  t.equal(adler32(1, highest), deflateSync(highest).subarray(-4).readInt32BE());
});
