import { AvroError, type Schema } from '@avrokit/schema';
import { checkChoice } from '@avrokit/schema/internal';

/** Says under which subject a schema is registered: outright, or by one of Confluent's strategies. */
export interface SubjectOptions {
  readonly subject?: string;
  readonly topic?: string;
  /** Whether the schema is that of the messages' keys. */
  readonly isKey?: boolean;
  /** `topic` (the default) gives `orders-value`; `record`, `shop.Order`; `topic-record`, `orders-shop.Order`. */
  readonly subjectStrategy?: 'topic' | 'record' | 'topic-record';
}

export function subjectFor(schema: Schema, options: SubjectOptions): string {
  const { subject, topic, isKey, subjectStrategy = 'topic' } = options;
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
