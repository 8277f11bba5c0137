import './suite/index.js';
