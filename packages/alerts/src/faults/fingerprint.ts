// A fingerprint has two parts. Its key holds what every browser and every build agree on. Its site
// holds the rest of the top frames, which can be compared only within one browser and one build:
// WebKit leaves out tail calls, engines point at different lines, and minified positions move.
import { errorOf, type LoggedError, type LogRecord } from "@daybook/core";
import { digestOf, spell } from "../text.js";
import { codesInFields, codesInMessage, statusInRecord } from "./codes.js";
import { releaseOf, scopeOf, type Scope } from "./facts.js";
import { chainOf, type Fault, type Thrown } from "./fault.js";
import { withoutHash } from "./hashed-names.js";
import { projectFolders } from "./project-folders.js";
import { fileName, ownFrames, type Frame } from "./stack.js";
import { messageTemplate } from "./template.js";
import { readMessage, type EngineMessage } from "./wording.js";

export interface Fingerprint {
  /** Events with different keys are different faults. */
  readonly key: string;
  /** The engine and the build. */
  readonly setting: string;
  /** Events with one key and one setting are different faults if their sites differ. */
  readonly site: string;
  /** The property that an engine's message names. Not every engine names one for the same slip. */
  readonly property?: string;
  /** Events with one key are different faults if the codes in their fields differ. */
  readonly code: string;
}

/** A fingerprint, but for the event's scope and the codes in its messages. */
export interface Shape extends Fingerprint {
  /** The messages that the key takes without their numbers. */
  readonly messages: readonly string[];
}

/** How messages are read. Groups that were stored under earlier rules need those too. */
export interface Wording {
  readonly template: (message: string) => string;
  readonly read: (type: string, message: string) => EngineMessage | undefined;
}

const currentWording: Wording = { template: messageTemplate, read: readMessage };

/** What a fingerprint takes from one error of a chain. */
interface Reading extends Partial<EngineMessage> {
  readonly thrown: Thrown;
  readonly property: string;
  /** The app's own. */
  readonly frames: readonly Frame[];
  /** Empty if it has none that browsers agree on. */
  readonly place: string;
}

/** Only V8 gives these a stack of the app's, or else their top frame is a matter of chance. */
const placelessKinds = ["network", "import", "recursion", "abort", "timeout"];
/** A minifier's names are shorter than this. */
const shortestRealName = 4;

export function fingerprint(record: LogRecord, fault: Fault): Fingerprint {
  const shape = shapeOf(record, fault);
  return { ...shape, key: keyOf(shape, scopeOf(record)) };
}

export function keyOf(shape: Pick<Shape, "key" | "messages">, scope: Scope): string {
  const { key, messages } = shape;
  return digestOf([scope.app, scope.environment, key, ...messages.flatMap(codesInMessage)]);
}

export function shapeOf(record: LogRecord, fault: Fault, wording = currentWording): Shape {
  const { tags } = record;
  const given = spell(tags.fingerprint, 1000);
  if (given) return withoutSite(digestOf(["given", given]), [], "");

  const error = errorOf(record);
  const readings = fault.map((thrown) => read(thrown, wording));
  const [first, ...causes] = readings;
  if (!error || !first) {
    const key = digestOf([record.name, wording.template(record.message), spell(tags.digest, 100)]);
    return withoutSite(key, [record.message], statusInRecord(record));
  }

  const [top, caller] = first.frames;
  // With no place of the app's to go by, who logged the error and in what words tells faults apart.
  const hasOwnPlace = !!first.place && !top?.isForeign;
  const key = digestOf([
    ...(hasOwnPlace ? [] : [record.name, wording.template(remarkOn(error, record.message))]),
    spell(error.digest ?? tags.digest, 100),
    ...readings.flatMap((reading) => describeThrown(reading, wording)),
  ]);
  // What an engine adds to its own errors differs between engines.
  const messages = readings.filter(({ kind }) => !kind).map(({ thrown }) => thrown.message);
  const code = codesInFields(chainOf(record).filter((_, depth) => !readings[depth]?.kind));
  if (!top || !first.place) return withoutSite(key, messages, code);

  const script = fileName(top.original?.script ?? top.file);
  const frames = caller && !caller.isAsync ? [top, caller] : [top];
  const originsOfCauses = causes.flatMap((cause) => cause.frames[0]?.original ?? []);
  return {
    key,
    messages,
    code,
    setting: digestOf([first.thrown.engine ?? "", script, releaseOf(record)]),
    site: digestOf([
      ...frames.map(describeSite),
      ...originsOfCauses.map(({ statement = "" }) => statement),
    ]),
    property: readings.find(({ property }) => property)?.property,
  };
}

function withoutSite(key: string, messages: readonly string[], code: string): Shape {
  return { key, messages, code, setting: "", site: "" };
}

/** What a message says besides quoting its error, whose words and stack differ between engines. */
function remarkOn({ type, message }: LoggedError, said: string): string {
  const rest = said.replace(`${type}: ${message}`, "").replace(message, "");
  return rest.trim().split("\n", 1)[0]!.trim();
}

function read(thrown: Thrown, wording: Wording): Reading {
  const { kind, property = "" } = wording.read(thrown.type, thrown.message) ?? {};
  const frames = ownFrames(thrown.frames);
  const place = !frames[0] || placelessKinds.includes(kind ?? "") ? "" : placeOf(frames[0]);
  return { thrown, kind, property: property && wording.template(property), frames, place };
}

function describeThrown(reading: Reading, wording: Wording): string[] {
  const { thrown, kind, property, frames, place } = reading;
  if (!kind) return [thrown.type, wording.template(thrown.message), place];
  if (placelessKinds.includes(kind)) return [kind];
  // Without the function's name, the place is a whole bundle, and only the property narrows it.
  const isFunctionKnown = !!frames[0]?.original?.code;
  return [kind, isFunctionKnown ? "" : property, place];
}

/** The file and function of the app's top frame, as far as they are the same everywhere. */
function placeOf(top: Frame): string {
  const name = fileName(top.file);
  // A library's folders are the package manager's to choose.
  const folders = top.isForeign ? [] : projectFolders(top.file);
  if (top.original) {
    const path = [...folders, name].join("/");
    return top.original.code ? `${path} ${top.function}` : path;
  }
  // An inline script's file is its page, whose address may hold an id.
  return /\.[cm]?[jt]sx?$/.test(name) ? [...folders, withoutHash(name)].join("/") : "page";
}

/** Equal in another build or engine if it can be, so that a fault finds its own group there. */
function describeSite(frame: Frame, depth: number): string {
  const { file, line, column, original } = frame;
  if (original?.statement) return `${file} ${frame.function} ${depth ? "" : original.statement}`;
  if (original) return depth ? file : `${file} ${line}`;
  const name = fileName(file);
  if (withoutHash(name) !== name) return depth ? "" : `${line}:${column}`;
  // A script that keeps its name may have been built again, which moves its lines.
  const ownName = /[\w$]*$/.exec(frame.function.slice(-100))![0];
  if (ownName.length >= shortestRealName) return ownName;
  return depth || isMinified(frame) ? "" : `${line}`;
}

function isMinified({ function: name, column }: Frame): boolean {
  return column > 200 || (name.length > 0 && name.length < 3);
}
