// Starts `ted lsp` for VS Code.
const { LanguageClient } = require('vscode-languageclient/node');

const documentSelector = ['ted', 'msharp', 'flp', 'ulan'];
const client = new LanguageClient('TedLang', { command: 'ted', args: ['lsp'] }, { documentSelector });

exports.activate = () => client.start();
exports.deactivate = () => client.stop();
