/** The snapshots that a launch may start from, and where it saves its own. */
import { join } from 'node:path';
import { CacheFolder } from '../host/cache-folder.ts';
import type { Sharing, VmOptions } from '../vm-options.ts';
import {
  bootKey,
  libraryKey,
  libraryTime,
  localKey,
  prebuiltFolderName,
  programKey,
  runsCompiler,
  sharesBoot,
  sharesPrebuilt,
} from './keys.ts';
import { SnapshotStore } from './store.ts';

export interface Stores {
  /** The best first. */
  readonly origins: readonly SnapshotStore[];
  /** For a launch that has to boot. */
  readonly boot?: SnapshotStore;
  /** For what the launch has learnt by its end. */
  readonly end?: SnapshotStore;
}

export function storesFor(options: VmOptions, sharing: Sharing, stamp: string): Stores {
  const library = stamp + libraryKey(options.library);
  const boot = bootKey(options);
  const prebuilt =
    sharing.prebuilds || sharesPrebuilt(options)
      ? CacheFolder.prebuilt(join(sharing.prebuiltFolder, prebuiltFolderName(options.library)))
      : undefined;
  // javac's classes would double the library's snapshot, which every launch reads, so they have one of their own.
  const trainings = runsCompiler(options) ? ['compiler', 'common'] : ['common'];
  const time = libraryTime(options.library);
  const libraries = prebuilt
    ? trainings.map((name) => new SnapshotStore(prebuilt, 'library', library + name, time))
    : [];
  if (!sharesBoot(options)) return { origins: libraries };
  const boots = prebuilt ? [new SnapshotStore(prebuilt, 'boot', library + trainings[0] + boot, time)] : [];
  if (sharing.prebuilds === 'library') return { origins: libraries, end: libraries[0] };
  if (sharing.prebuilds === 'boot') return { origins: libraries, boot: boots[0] };

  const cache = sharing.cacheFolder === undefined ? undefined : CacheFolder.open(sharing.cacheFolder, { create: true });
  if (!cache) return { origins: [...boots, ...libraries] };
  const key = library + (prebuilt ? trainings[0] : '') + boot + localKey(options);
  const ownBoot = new SnapshotStore(cache, 'boot', key);
  const program = programKey(options);
  const ownProgram = program === undefined ? undefined : new SnapshotStore(cache, 'program', key + program);
  return {
    origins: [...(ownProgram ? [ownProgram] : []), ...boots, ownBoot, ...libraries],
    boot: ownBoot,
    end: ownProgram,
  };
}
