/**
 * The class library's own view of `lib/modules`, which it first asks for when it needs a resource or a class outside
 * the boot loader. The file is mapped, so only the pages that are read become resident.
 */
import { closeSync, fstatSync, openSync } from 'node:fs';
import type { JavaObject, NativeInterface, NativeTable, Task } from '../../../../../lib/runtime/native-interface.ts';
import { HostLocale } from '../../../../host/locale.ts';
import { Mappings } from '../../../../host/mappings.ts';
import { unlessRefused } from '../../../../host/system-error.ts';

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
    const fd = openSync(this.vm.state(HostLocale).encode(path), 'r');
    try {
      const { size } = fstatSync(fd);
      return { address: this.vm.state(Mappings).map(fd, 'read-only', 0, size), size };
    } finally {
      closeSync(fd);
    }
  }
}

export const NATIVE_IMAGE_BUFFER_NATIVES: NativeTable = {
  'jdk/internal/jimage/NativeImageBuffer': {
    *'getNativeMap(Ljava/lang/String;)Ljava/nio/ByteBuffer;'(vm, path: JavaObject): Task<JavaObject | null> {
      // Given null, the reader opens the file itself and reports what is wrong with it.
      const image = unlessRefused(() => vm.state(MappedImages).get(path.text));
      if (!image) return null;
      const buffer = 'java/nio/DirectByteBuffer';
      if (vm.release === 17) return yield* vm.construct(buffer, '(JI)V', image.address, image.size);
      return yield* vm.construct(buffer, '(JJ)V', image.address, BigInt(image.size));
    },
  },
};
