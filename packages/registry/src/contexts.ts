/** A subject may start with its context, as in `:.staging:pay-value`. Each context counts its own ids. */

/** The context of a subject, as its prefix. That of the default context is empty. */
export function contextOf(subject = ''): string {
  const [, name = ''] = /^:\.([^:]*)/.exec(subject) ?? [];
  return name && `:.${name}:`;
}

/** A reference that names no context is in that of the schema which has it. */
export function inContextOf(parent: string | undefined, subject: string): string {
  return contextOf(subject) ? subject : contextOf(parent) + subject.replace(/^:\.:/, '');
}

/**
 * What an id's meaning depends on. Asked with a subject that names no context, Confluent's registry
 * looks for that subject in every context, so the answer holds for that subject alone.
 */
export function scopeOf(subject = ''): string {
  return contextOf(subject) || subject.replace(/^:\.:/, '');
}
