/** The natives of headless `java.desktop`. The build makes this a bundle of its own; see `on-demand.ts`. */

import type { NativeTable } from '../../lib/runtime/native-interface.ts';
import { COLOR_MANAGEMENT_NATIVES } from './color/color-management.ts';
import { DISPOSER_NATIVES } from './disposer.ts';
import { FONT_CONFIG_NATIVES } from './fonts/font-config.ts';
import { SCALER_NATIVES } from './fonts/scaler.ts';
import { SHAPING_NATIVES } from './fonts/shaping.ts';
import { WINDOWS_FONT_NATIVES } from './fonts/windows-fonts.ts';
import { HEADLESS_NATIVES } from './headless.ts';
import { GIF_DECODER_NATIVES } from './imaging/gif-decoder.ts';
import { IMAGE_OPERATION_NATIVES } from './imaging/image-operations.ts';
import { IMAGE_REPRESENTATION_NATIVES } from './imaging/image-representation.ts';
import { BLIT_NATIVES } from './java2d/blits.ts';
import { GLYPH_LIST_NATIVES } from './java2d/glyph-lists.ts';
import { MASK_FILL_NATIVES } from './java2d/mask-fill.ts';
import { PARALLELOGRAM_NATIVES } from './java2d/parallelograms.ts';
import { PATH_NATIVES } from './java2d/paths.ts';
import { REGION_NATIVES } from './java2d/region.ts';
import { SET_UP_NATIVES } from './java2d/set-up.ts';
import { SHAPE_SPAN_NATIVES } from './java2d/shape-spans.ts';
import { SOLID_SHAPE_NATIVES } from './java2d/solid-shapes.ts';
import { SURFACE_NATIVES } from './java2d/surface.ts';
import { TRANSFORM_NATIVES } from './java2d/transformed-images.ts';
import { JPEG_READER_NATIVES } from './jpeg/reader.ts';
import { JPEG_WRITER_NATIVES } from './jpeg/writer.ts';

const TABLES: readonly NativeTable[] = [
  HEADLESS_NATIVES,
  DISPOSER_NATIVES,
  SET_UP_NATIVES,
  SURFACE_NATIVES,
  REGION_NATIVES,
  SHAPE_SPAN_NATIVES,
  SOLID_SHAPE_NATIVES,
  PATH_NATIVES,
  PARALLELOGRAM_NATIVES,
  MASK_FILL_NATIVES,
  BLIT_NATIVES,
  TRANSFORM_NATIVES,
  GLYPH_LIST_NATIVES,
  FONT_CONFIG_NATIVES,
  WINDOWS_FONT_NATIVES,
  SCALER_NATIVES,
  SHAPING_NATIVES,
  COLOR_MANAGEMENT_NATIVES,
  IMAGE_OPERATION_NATIVES,
  IMAGE_REPRESENTATION_NATIVES,
  GIF_DECODER_NATIVES,
  JPEG_READER_NATIVES,
  JPEG_WRITER_NATIVES,
];

/** A class may have natives in several tables. */
export const DESKTOP_NATIVES: NativeTable = TABLES.flatMap(Object.entries).reduce<NativeTable>(
  (merged, [name, natives]) => Object.assign(merged, { [name]: { ...merged[name], ...natives } }),
  {},
);
