/** `sun.java2d.cmm.lcms.LCMS`: ICC profiles, and the conversion of colours between them. */
import {
  JavaException,
  type JavaObject,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../lib/runtime/native-interface.ts';
import { fits, longs, nonNull, outOfBounds } from '../arrays.ts';
import { attach, attached, type Disposable } from '../disposer.ts';
import { CLASS, nothingToPrepare } from '../java2d/descriptors.ts';
import { type ColorTransform, LittleCms, PixelType, pixelBytes } from '../libraries/little-cms.ts';
import { HEADER_BYTES, HEADER_TAG, tagsOf, withHeader, withTag } from './icc-profile.ts';

const UNWRITABLE_TAG = 'Can not write tag data.';

const illegalArgument = (message: string): JavaException =>
  new JavaException('java/lang/IllegalArgumentException', message);
const cmmException = (message: string): JavaException => new JavaException('java/awt/color/CMMException', message);

/** Little CMS sees a profile only while it checks it or links it. */
class Profile implements Disposable {
  constructor(public bytes: Buffer) {}

  dispose(): void {}
}

interface Transform extends ColorTransform {
  readonly inputBytes: number;
  readonly outputBytes: number;
}

function* loadProfile(vm: NativeInterface, data: JavaObject, owner: JavaObject): Task<bigint> {
  const bytes = Buffer.from(nonNull(data).bytes());
  if (!vm.state(LittleCms).accepts(bytes)) throw illegalArgument('Invalid profile data');
  return yield* attach(vm, owner, new Profile(bytes));
}

function getTag(vm: NativeInterface, handle: bigint, signature: number): JavaObject {
  const { bytes } = attached<Profile>(vm, handle);
  const data = signature === HEADER_TAG ? bytes.subarray(0, HEADER_BYTES) : tagsOf(bytes).get(signature);
  if (!data) throw cmmException('ICC Profile tag signature not found');
  return vm.newBytes(data);
}

function setTag(vm: NativeInterface, handle: bigint, signature: number, array: JavaObject | null): void {
  const profile = attached<Profile>(vm, handle);
  const data = array?.bytes() ?? Buffer.alloc(0);
  const isHeader = signature === HEADER_TAG;
  if (isHeader && data.length < HEADER_BYTES) throw illegalArgument(UNWRITABLE_TAG);
  const changed = isHeader ? withHeader(profile.bytes, data) : withTag(profile.bytes, signature, data);
  if (!isHeader && !vm.state(LittleCms).accepts(changed, signature)) throw illegalArgument(UNWRITABLE_TAG);
  profile.bytes = changed;
}

function* createTransform(
  vm: NativeInterface,
  ...[handles, intent, inputType, outputType, owner]: [JavaObject, number, number, number, JavaObject]
): Task<bigint> {
  const profiles = Array.from(longs(handles), (handle) => attached<Profile>(vm, handle).bytes);
  const linked = vm.state(LittleCms).link(profiles, intent, inputType, outputType);
  if (!linked) throw cmmException("LCMS error 13: Couldn't link the profiles");
  const transform: Transform = { ...linked, inputBytes: pixelBytes(inputType), outputBytes: pixelBytes(outputType) };
  return yield* attach(vm, owner, transform);
}

/** Rows of pixels in a primitive array. The offset and the stride are in bytes. */
type Rows = [array: JavaObject, offset: number, stride: number];

type ArrayPair = [number, number, number, number, JavaObject, JavaObject];

function convert(vm: NativeInterface, handle: bigint, width: number, height: number, from: Rows, to: Rows): void {
  if (width <= 0 || height <= 0) return;
  const transform = attached<Transform>(vm, handle);
  const rowsOf = ([array, offset, stride]: Rows, rowBytes: number): ((y: number) => Uint8Array) => {
    const bytes = nonNull(array).bytes();
    if (!fits(bytes.length, offset, stride, rowBytes, height)) throw outOfBounds('the pixels lie outside their array');
    return (y) => bytes.subarray(offset + y * stride, offset + y * stride + rowBytes);
  };
  const [input, output] = [rowsOf(from, width * transform.inputBytes), rowsOf(to, width * transform.outputBytes)];
  for (let y = 0; y < height; y++) transform.convert(input(y), output(y), width);
}

function convertArrays(vm: NativeInterface, handle: bigint, width: number, height: number, ...rest: ArrayPair): void {
  const [fromOffset, fromStride, toOffset, toStride, from, to] = rest;
  convert(vm, handle, width, height, [from, fromOffset, fromStride], [to, toOffset, toStride]);
}

/** Release 17 describes the bytes of an int from the highest down. */
const inMemoryOrder = (type: number, isIntPacked: boolean): number => (isIntPacked ? type ^ PixelType.REVERSED : type);

function rowsOfLayout(layout: JavaObject): Rows {
  return [layout.requireObject('dataArray'), layout.getInt('offset'), layout.getInt('nextRowOffset')];
}

function* profileOf(vm: NativeInterface, profile: JavaObject | null): Task<JavaObject | null> {
  const loaded = yield* vm.callVirtual<JavaObject | null>(nonNull(profile), 'cmmProfile()Lsun/java2d/cmm/Profile;');
  return loaded?.type.name === `${PACKAGE}/LCMSProfile` ? loaded : null;
}

const PACKAGE = 'sun/java2d/cmm/lcms';
const OBJECT = 'Ljava/lang/Object;';

export const COLOR_MANAGEMENT_NATIVES: NativeTable = {
  [`${PACKAGE}/LCMS`]: {
    [`loadProfileNative([B${OBJECT})J`]: loadProfile,
    'getProfileDataNative(J)[B': (vm, handle: bigint) => vm.newBytes(attached<Profile>(vm, handle).bytes),
    'getTagNative(JI)[B': getTag,
    'setTagDataNative(JI[B)V': setTag,
    [`createNativeTransform([JIII${OBJECT})J`]: createTransform,
    [`colorConvert(JIIIIII${OBJECT}${OBJECT}II)V`]: convertArrays,

    // Release 17
    [`initLCMS(${CLASS.repeat(3)})V`]: nothingToPrepare,
    [`getProfileID(Ljava/awt/color/ICC_Profile;)L${PACKAGE}/LCMSProfile;`]: profileOf,
    [`createNativeTransform([JIIZIZ${OBJECT})J`]: (
      vm,
      ...[handles, intent, input, isInputPacked, output, isOutputPacked, owner]: [
        JavaObject,
        number,
        number,
        boolean,
        number,
        boolean,
        JavaObject,
      ]
    ) =>
      createTransform(
        vm,
        handles,
        intent,
        inMemoryOrder(input, isInputPacked),
        inMemoryOrder(output, isOutputPacked),
        owner,
      ),
    [`colorConvert(JL${PACKAGE}/LCMSImageLayout;L${PACKAGE}/LCMSImageLayout;)V`]: (
      vm,
      handle: bigint,
      from: JavaObject,
      to: JavaObject,
    ) => convert(vm, handle, from.getInt('width'), from.getInt('height'), rowsOfLayout(from), rowsOfLayout(to)),
  },
};
