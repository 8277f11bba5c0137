/** The parts of the schema printer. Only Avrokit's packages may import this module. */
export { printAlone } from '../print/print-alone.js';
export { annotated, SchemaPrinter } from '../print/schema-printer.js';
