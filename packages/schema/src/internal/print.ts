/** The parts of the schema printer. Only Avrokit's packages may import this module. */
export { printSingleType } from '../print/print-single-type.js';
export { SchemaPrinter } from '../print/schema-printer.js';
