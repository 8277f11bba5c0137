import { record } from '@avrokit/testing';

/** The sample protocol of section 6.2 of the specification. */
export const definition = {
  protocol: 'HelloWorld',
  namespace: 'com.acme',
  doc: 'Protocol Greetings',
  types: [
    record('Greeting', { message: 'string' }),
    { ...record('Curse', { message: 'string' }), type: 'error' },
  ],
  messages: {
    hello: {
      doc: 'Say hello.',
      request: [{ name: 'greeting', type: 'Greeting' }],
      response: 'Greeting',
      errors: ['Curse'],
    },
    wave: {
      request: [{ name: 'times', type: 'long', default: 1 }],
      response: 'null',
      'one-way': true,
    },
  },
};
