// The language server's libraries, in a file of their own that no other command reads.
module.exports = {
  ...require('vscode-languageserver/node'),
  ...require('vscode-languageserver-textdocument'),
};
