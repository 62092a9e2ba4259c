/** The features that tsjava lacks, by the classes and methods through which a program uses them. */
import type { HostChoice } from './report.ts';

/** A pattern matches `class` or `class.method`, with slashes. */
type Features = Readonly<Record<string, RegExp>>;

/** docs/compatibility.md says what happens to a program that uses one. */
const EVERYWHERE: Features = {
  'windows on a screen':
    /^(java\/awt\/(Frame|Window|Dialog|FileDialog|Robot|SystemTray|Desktop)|javax\/swing\/J(Frame|Window|Dialog|OptionPane)|javafx\/stage\/Stage)$/,
  sound: /^javax\/sound\/(sampled\/(Clip|Mixer|SourceDataLine|TargetDataLine)|midi\/(MidiDevice|Synthesizer))$/,
  SCTP: /^com\/sun\/nio\/sctp\//,
  'smart cards': /^javax\/smartcardio\//,
  'PKCS #11 providers': /^sun\/security\/pkcs11\//,
  'flight recording': /^jdk\/jfr\/(Recording|FlightRecorder|consumer\/RecordingStream)$/,
};

/** See the limits in docs/hosts.md. */
const ON_PORTABLE_HOST: Features = {
  'extended attributes': /^java\/nio\/file\/attribute\/UserDefinedFileAttributeView$/,
  SecureDirectoryStream: /^java\/nio\/file\/SecureDirectoryStream$/,
  'urgent data on sockets': /^java\/net\/Socket\.sendUrgentData$/,
  'extended socket options': /^jdk\/net\/ExtendedSocketOptions$/,
  'inherited channels': /^java\/lang\/System\.inheritedChannel$/,
};

const WITHOUT_C: Features = {
  'JNI libraries': /^java\/lang\/(System|Runtime)\.load(Library)?$/,
  'the foreign linker': /^(java\/lang\/foreign\/Linker|jdk\/incubator\/foreign\/CLinker)$/,
};

export function canCallC({ koffi }: HostChoice): boolean {
  return process.platform === 'linux' && koffi !== undefined;
}

export function featuresMissingOn(host: HostChoice): Features {
  return { ...EVERYWHERE, ...(host.layer === 'linux' ? {} : ON_PORTABLE_HOST), ...(canCallC(host) ? {} : WITHOUT_C) };
}
