% The abstract syntax of the source language.
sig compiler_syntax.

kind operator  type.
type add, subtract, multiply, divide, remainder, less, equal  operator.

kind exp     type.
type number  int -> exp.
type name    string -> exp.                     % a variable, a field or self
type binary  operator -> exp -> exp -> exp.
type new     string -> exp.
type send    exp -> string -> list exp -> exp.

kind stmt             type.
type declare, assign  string -> exp -> stmt.
type show, return     exp -> stmt.
type discard          exp -> stmt.
type branch           exp -> list stmt -> list stmt -> stmt.
type while            exp -> list stmt -> stmt.

kind feature  type.
type field    string -> feature.
type method   string -> list string -> list stmt -> feature.

% A class names its parent, which is "Object" if the source gives none.
kind class, program  type.
type class    string -> string -> list feature -> class.
type program  list class -> list stmt -> program.
