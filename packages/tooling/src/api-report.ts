/** Rewrites the API reports. It fails if a public export has no doc comment. */
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createApiReports, REPORTS_FOLDER } from './create-api-reports.js';

const { reports, undocumented } = createApiReports();
rmSync(REPORTS_FOLDER, { recursive: true, force: true });
mkdirSync(REPORTS_FOLDER);
for (const [name, text] of reports) writeFileSync(join(REPORTS_FOLDER, name), text);

for (const name of undocumented) console.error(`${name} has no doc comment`);
if (undocumented.length > 0) process.exitCode = 1;
