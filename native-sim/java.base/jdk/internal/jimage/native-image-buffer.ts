/**
 * The class library's own view of `lib/modules`, which it first asks for when it needs a resource or a class outside
 * the boot loader. The file is mapped, so only the pages that are read become resident.
 */
import { openSync } from 'node:fs';
import type { JavaObject, NativeInterface, NativeTable, Task } from '../../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../../host/chosen-host.ts';
import { unlessRefused } from '../../../../host/host-error.ts';
import { HostLocale } from '../../../../host/locale.ts';
import { Mappings } from '../../../../host/mappings.ts';
import { FileTraffic, OpenFile } from '../../../../host/open-file.ts';

interface MappedImage {
  readonly address: bigint;
  readonly size: number;
}

/** An image is mapped once, however many readers it has, and stays mapped. */
class MappedImages {
  private readonly images = new Map<string, MappedImage>();

  constructor(private readonly vm: NativeInterface) {}

  get(path: string): MappedImage {
    const image = this.images.get(path) ?? this.map(path);
    this.images.set(path, image);
    return image;
  }

  private map(path: string): MappedImage {
    const { vm } = this;
    const file = new OpenFile(openSync(vm.state(HostLocale).encode(path), 'r'), vm.state(FileTraffic));
    try {
      const { size } = file;
      return { address: vm.state(Mappings).map(file, 'read-only', 0, size), size };
    } finally {
      file.close();
    }
  }
}

export const NATIVE_IMAGE_BUFFER_NATIVES: NativeTable = {
  'jdk/internal/jimage/NativeImageBuffer': {
    *'getNativeMap(Ljava/lang/String;)Ljava/nio/ByteBuffer;'(vm, path: JavaObject): Task<JavaObject | null> {
      if (hostOf(vm).mapper.copies) {
        // A copy would cost over 100 MB. The reader has a mode for 32-bit VMs, in which it maps only the index.
        vm.statics('jdk/internal/jimage/BasicImageReader').set('MAP_ALL', false);
        return null;
      }
      // Given null, the reader opens the file itself and reports what is wrong with it.
      const image = unlessRefused(() => vm.state(MappedImages).get(path.text));
      if (!image) return null;
      const buffer = 'java/nio/DirectByteBuffer';
      if (vm.release === 17) return yield* vm.construct(buffer, '(JI)V', image.address, image.size);
      return yield* vm.construct(buffer, '(JJ)V', image.address, BigInt(image.size));
    },
  },
};
