// Another build of libzstd writes the frames. These tests meet the decoder of the Node that runs
// them; test/integration/node-zstd.test.ts runs them again on one that has its own.
import { readFileSync } from 'node:fs';
import zlib from 'node:zlib';
import * as libzstd from '@bokuweb/zstd-wasm';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { openNodeStream } from '../../../src/data/codecs/libzstd.js';
import { decompressZstd, ZstdInflater } from '../../../src/data/codecs/zstd.js';
import { hashInt } from '../../../src/spark/hash.js';

beforeAll(() => libzstd.init());

function decompressed(input: Uint8Array | string, length: number) {
  const output = Buffer.alloc(length);
  const bytes = typeof input === 'string' ? Buffer.from(input.replaceAll(' ', ''), 'hex') : input;
  decompressZstd(bytes, output);
  return output;
}

const draw = (at: number, below: number) => (hashInt(at, 1) >>> 0) % below;
const bytesOf = (length: number, byte: (at: number) => number) =>
  Buffer.from(new Uint8Array(length).map((_, at) => byte(at)).buffer);

const TEXT = readFileSync('package-lock.json');
const CONTENTS: Record<string, (length: number) => Buffer> = {
  text: (length) => Buffer.alloc(length, TEXT),
  noise: (length) => bytesOf(length, (at) => draw(at, 256)),
  zeros: (length) => Buffer.alloc(length),
  'hex digits': (length) => bytesOf(length, (at) => 48 + draw(at, 16)),
  'few small bytes': (length) => bytesOf(length, (at) => draw(at, 1 + draw(-at, 9))),
  'rare bytes': (length) => bytesOf(length, (at) => 7 * Math.clz32(hashInt(at, 1))),
  longs: (length) => bytesOf(length, (at) => (at % 8 < 2 ? draw(at, 200) : 0)),
  'short periods': (length) => bytesOf(length, (at) => draw(at % (1 + draw(at >> 7, 20)), 256)),
  'long literals and matches': (length) => bytesOf(length, (at) => draw(at % 70_001, 256)),
  'one literal between matches': (length) =>
    bytesOf(length, (at) => (at > 140_000 && at % 41 === 0 ? 0 : 1 + draw(at % 50_000, 255))),
};

it("uses Node's zstd exactly where there is one", () => {
  const stream = openNodeStream();
  stream?.close();
  expect(stream !== null).toBe('zstd' in process.versions);
});

describe.each(Object.entries(CONTENTS))('%s', (_, content) => {
  it.each([-5, 1, 3, 9, 19])('comes back from level %i', (level) => {
    for (const length of [0, 1, 40, 255, 256, 3000, 70_000, 300_000]) {
      const plain = content(length);
      expect(decompressed(libzstd.compress(plain, level), length).equals(plain)).toBe(true);
    }
  });
});

it('reaches back across the moves of its window', () => {
  // Level 3 looks 2 MiB back.
  const plain = bytesOf(10_000_000, (at) => draw(at % 1_900_000, 256));
  const frame = libzstd.compress(plain, 3);
  expect(frame.length).toBeLessThan(plain.length / 4);
  expect(decompressed(frame, plain.length).equals(plain)).toBe(true);
});

it('reads a frame whose window outgrows the first memory, and a small one after it', () => {
  const frame = '28b52ffd 0080 100000 6162 1b0000 63';
  expect(decompressed(frame + frame, 10).toString()).toBe('abcccabccc');
  expect(decompressed('28b52ffd 2002 110000 6162', 2).toString()).toBe('ab');
});

it('gives every whole block before a cut or damage, and nothing of the rest', () => {
  // Raw blocks "ab" and "cd", with the second frame's "ef" and "gh" after them.
  const frames = '28b52ffd00001000006162110000636428b52ffd000010000065661100006768';
  const read = (hex: string) => {
    const [inflater, output] = [new ZstdInflater(), Buffer.alloc(8, '.')];
    try {
      inflater.step(Buffer.from(hex, 'hex'), output);
      return `${output} ${inflater.isFinished ? 'whole' : 'cut'}`;
    } catch {
      return `${output} damaged`;
    } finally {
      inflater.close();
    }
  };
  const wholeAt: Record<number, string> = { 16: 'abcd.... whole', 32: 'abcdefgh whole' };
  for (let bytes = 1; bytes <= 32; bytes++) {
    const blocks = [11, 16, 27].filter((end) => end <= bytes).length;
    const cut = `${'abcdef'.slice(0, 2 * blocks).padEnd(8, '.')} cut`;
    expect(read(frames.slice(0, 2 * bytes))).toBe(wholeAt[bytes] ?? cut);
  }
  expect(read(frames.replace(/1100006768$/, '150000ffff'))).toBe('abcdef.. damaged');
  expect(read(`${frames}00000000`)).toBe('abcdefgh damaged');
});

it('goes on from any cut of input and output, beside another stream', () => {
  const plains = [CONTENTS.text!(150_000), CONTENTS.longs!(150_000)];
  const frames = plains.map((plain) =>
    Buffer.concat([plain.subarray(0, 999), plain.subarray(999)].map((p) => libzstd.compress(p, 3))),
  );
  const size = fc.integer({ min: 1, max: 3000 });
  const property = fc.property(size, size, (inBytes, outBytes) => {
    const streams = frames.map((input) => {
      return { inflater: new ZstdInflater(), input, output: Buffer.alloc(150_000), at: 0 };
    });
    while (streams.some(({ at }) => at < 150_000)) {
      for (const own of streams) {
        const room = own.output.subarray(own.at, own.at + outBytes);
        const { read, written } = own.inflater.step(own.input.subarray(0, inBytes), room);
        [own.input, own.at] = [own.input.subarray(read), own.at + written];
      }
    }
    return streams.every((own, at) => own.inflater.isFinished && own.output.equals(plains[at]!));
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

it('gives what libzstd gives for a damaged frame, or refuses it', () => {
  // A 64-bit libzstd checks less of the literals, so each build is held to one of its own kind.
  const { zstdDecompressSync: whole = libzstd.decompress } = zlib as {
    zstdDecompressSync?: (frame: Buffer) => Uint8Array;
  };
  let refused = 0;
  for (const [kind, content] of Object.values(CONTENTS).entries()) {
    const frame = libzstd.compress(content(2000), 19);
    for (let round = 0; round < 300; round++) {
      const damaged = Buffer.from(frame);
      damaged[draw(300 * kind + round, frame.length)]! ^= 1 << (round % 8);
      let ours: Buffer;
      try {
        ours = decompressed(damaged, 2000);
      } catch (error) {
        expect(String(error)).toMatch(/zstd|decompresses to/);
        refused++;
        continue;
      }
      expect(ours.equals(whole(damaged))).toBe(true);
    }
  }
  expect(refused).toBeGreaterThan(500);
});

describe('frames', () => {
  // Magic, a header with the content size, then one last block: raw "ab", or "c" three times.
  const raw = '28b52ffd 2002 110000 6162';
  const repeated = '28b52ffd 2003 1b0000 63';
  const skippable = '5e2a4d18 02000000 ffff';

  it('follow each other, and some are skipped', () => {
    expect(decompressed(raw + skippable + repeated + skippable, 5).toString()).toBe('abccc');
  });

  // The sums are those of `zstd`, the command, for the bytes 0, 7, 14... modulo 251.
  it.each([
    [0, '99e9d851'],
    [5, '93d06f8a'],
    [44, 'c4dd218e'],
    [100, '053af2b2'],
  ])('of %i bytes are held to their checksum', (length, sum) => {
    const plain = bytesOf(length, (at) => (7 * at) % 251);
    const block = (bytes: Buffer, last: number) => {
      const header = Buffer.alloc(3);
      header.writeUIntLE(8 * bytes.length + last, 0, 3);
      return header.toString('hex') + bytes.toString('hex');
    };
    const frame = `28b52ffd 0400 ${block(plain.subarray(0, 37), 0)} ${block(plain.subarray(37), 1)}`;
    expect(decompressed(frame + sum, length)).toEqual(plain);
    expect(() => decompressed(`${frame} 00${sum.slice(2)}`, length)).toThrow('checksum');
  });

  it.each([
    ['cut short', raw.slice(0, -2), 2],
    ['too long', raw, 1],
    ['2 bytes, not 3', raw, 3],
    ['does not start', `00${raw}`, 2],
    ['not as long as it states', '28b52ffd 2003 110000 6162', 2],
    ['needs a dictionary', '28b52ffd 21 07 02 110000 6162', 2],
    ['over 128 MiB', '28b52ffd 00f8 110000 6162', 2],
    ['block header is invalid', '28b52ffd 2002 170000 6162', 2],
    // Blocks that reuse a Huffman code or a table that never came, and one with no bytes.
    ['block is invalid', '28b52ffd 2001 2d0000 134000 01 00', 1],
    ['block is invalid', '28b52ffd 2003 250000 00 01 fc 01', 3],
    ['block is invalid', '28b52ffd 2002 040000 110000 6162', 2],
  ])('are refused: %s', (message, hex, length) => {
    expect(() => decompressed(hex, length)).toThrow(message);
    expect(decompressed(raw, 2).toString()).toBe('ab');
  });
});
