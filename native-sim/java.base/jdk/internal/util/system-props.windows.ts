import { windowsProperties } from '../../../../windows/lang/system-props.ts';
import { propertyNatives } from './raw-properties.ts';

export const hostProperties = windowsProperties;
export const SYSTEM_PROPS_NATIVES = propertyNatives(hostProperties);
