import { AvroError, type Schema } from '@avrokit/schema';
import { checkChoice } from '@avrokit/schema/internal/options';

/** Says under which subject a schema is registered: outright, or by one of Confluent's strategies. */
export interface SubjectOptions {
  readonly subject?: string;
  readonly topic?: string;
  /** Whether the schema is that of the messages' keys. */
  readonly isKey?: boolean;
  /** `topic` (the default) gives `orders-value`; `record`, `shop.Order`; `topic-record`, `orders-shop.Order`. Or a function of your own. */
  readonly subjectStrategy?: 'topic' | 'record' | 'topic-record' | SubjectFunction;
}

/** Names a subject. A reader calls it before it knows the schema. */
export type SubjectFunction = (use: {
  readonly topic?: string;
  readonly isKey: boolean;
  readonly schema?: Schema;
}) => string;

/** The subject that a reader asks for an id with, if it can know one. */
export function readerSubjectFor(
  { subject, subjectStrategy = 'topic', isKey = false }: SubjectOptions,
  topic: string | undefined,
): string | undefined {
  if (subject !== undefined || topic === undefined) return subject;
  if (typeof subjectStrategy === 'function') return subjectStrategy({ topic, isKey });
  return subjectStrategy === 'topic' ? `${topic}-${isKey ? 'key' : 'value'}` : undefined;
}

export function subjectFor(schema: Schema, options: SubjectOptions): string {
  const { subject, topic, isKey, subjectStrategy = 'topic' } = options;
  if (typeof subjectStrategy === 'function')
    return subject ?? subjectStrategy({ topic, isKey: isKey ?? false, schema });
  checkChoice('subjectStrategy', subjectStrategy, ['topic', 'record', 'topic-record']);
  if (subject !== undefined) return subject;
  const need = (what: string): never => {
    throw new AvroError(
      'INVALID_ARGUMENT',
      `the subject strategy ${subjectStrategy} needs ${what}`,
    );
  };
  if (subjectStrategy === 'topic') return `${topic ?? need('a topic')}-${isKey ? 'key' : 'value'}`;
  const name = schema.type === 'record' ? schema.fullName : need('a record');
  return subjectStrategy === 'record' ? name : `${topic ?? need('a topic')}-${name}`;
}
