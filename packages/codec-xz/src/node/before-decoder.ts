import { lendRequire } from '@avrokit/schema/internal/node';

lendRequire();
