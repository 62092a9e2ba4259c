/** In order of severity. A selection at one level admits that level and those after it. */
export const LEVELS = ['trace', 'debug', 'info', 'warning', 'error', 'off'] as const;
export type Threshold = (typeof LEVELS)[number];
export type Level = Exclude<Threshold, 'off'>;

/** One item of an -Xlog option's first part, such as `gc+heap*=debug`. */
export interface Selection {
  readonly tags: readonly string[];
  /** Whether a channel may have more tags than these. */
  readonly wildcard: boolean;
  readonly threshold: Threshold;
}

export function selectAll(threshold: Threshold): Selection {
  return { tags: [], wildcard: true, threshold };
}

export function selects(selection: Selection, tags: readonly string[]): boolean {
  if (!selection.wildcard && selection.tags.length !== tags.length) return false;
  return selection.tags.every((tag) => tags.includes(tag));
}

/** Whether a message is wanted. Of the selections that match its tags, the last decides. */
export function admits(selections: readonly Selection[], tags: readonly string[], level: Level): boolean {
  const threshold = selections.findLast((selection) => selects(selection, tags))?.threshold ?? 'off';
  return LEVELS.indexOf(level) >= LEVELS.indexOf(threshold);
}
