import './suite/index.js';
import { engine } from '../dist/engine/engine.js';

engine.warmUpBytes = 0;
