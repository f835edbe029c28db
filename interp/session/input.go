package session

import (
	"fmt"
	"go/parser"
	"go/scanner"
	"go/token"
	"slices"
	"strings"
)

// A lexeme is a token of an input.
type lexeme struct {
	tok  token.Token
	text string
	at   token.Position
}

// scan returns the tokens of src, and the message of the last error.
func scan(name, src string) (tokens []lexeme, problem string) {
	file := token.NewFileSet().AddFile(name, -1, len(src))
	var s scanner.Scanner
	s.Init(file, []byte(src), func(_ token.Position, msg string) { problem = msg }, 0)
	for pos, tok, text := s.Scan(); tok != token.EOF; pos, tok, text = s.Scan() {
		tokens = append(tokens, lexeme{tok, text, file.PositionFor(pos, false)})
	}
	return tokens, problem
}

// nesting is +1 for an opening bracket and -1 for a closing one.
func nesting(tok token.Token) int {
	switch tok {
	case token.LPAREN, token.LBRACK, token.LBRACE:
		return 1
	case token.RPAREN, token.RBRACK, token.RBRACE:
		return -1
	}
	return 0
}

// Incomplete reports whether src stops in the middle of a statement or declaration, so that a prompt should ask for
// another line.
func Incomplete(src string) bool {
	tokens, problem := scan("", src)
	if problem != "" {
		return problem == "raw string literal not terminated" || problem == "comment not terminated"
	}
	depth := 0
	for _, t := range tokens {
		if depth += nesting(t.tok); depth < 0 {
			return false
		}
	}
	return depth > 0 || len(tokens) > 0 && tokens[len(tokens)-1].tok != token.SEMICOLON
}

// A piece is one statement or declaration at the top level of an input.
type piece struct {
	text   string // it starts with a line directive, so that it keeps its position wherever it is put
	tokens []lexeme
}

// split cuts an input at the semicolons that are not inside brackets or the head of a statement.
func split(origin token.Position, src string) (pieces []piece) {
	tokens, _ := scan(origin.Filename, src)
	start, depth, inHead := 0, 0, false
	cut := func(end, offset int) {
		if end > start {
			at := tokens[start].at
			at.Line += origin.Line - 1
			text := fmt.Sprintf("/*line %s:%d:%d*/%s", origin.Filename, at.Line, at.Column, src[at.Offset:offset])
			pieces = append(pieces, piece{text, tokens[start:end]})
		}
		start, inHead = end+1, false
	}
	for i, t := range tokens {
		switch depth += nesting(t.tok); {
		case depth > 0:
		case t.tok == token.IF || t.tok == token.FOR || t.tok == token.SWITCH:
			inHead = true
		case t.tok == token.SEMICOLON && (!inHead || t.text == "\n" || endsInBlock(tokens[start:i])):
			cut(i, t.at.Offset)
		}
	}
	cut(len(tokens), len(src))
	return pieces
}

// endsInBlock tells the brace that closes a statement from one that closes a literal in its head.
func endsInBlock(tokens []lexeme) bool {
	if len(tokens) == 0 || tokens[len(tokens)-1].tok != token.RBRACE {
		return false
	}
	var b strings.Builder
	for _, t := range tokens {
		b.WriteString(t.String() + " ")
	}
	_, err := parser.ParseExpr("func() {" + b.String() + "}")
	return err == nil
}

func (l lexeme) String() string {
	if l.tok.IsLiteral() {
		return l.text
	}
	return l.tok.String()
}

func (p piece) starts(tok token.Token) bool { return p.tokens[0].tok == tok }

// isFunc reports whether p declares a function or a method, as against starting with a function literal.
func (p piece) isFunc() bool {
	if !p.starts(token.FUNC) || len(p.tokens) < 2 {
		return false
	}
	depth := 0
	for i, t := range p.tokens[1:] {
		if depth += nesting(t.tok); depth == 0 {
			rest := p.tokens[i+2:]
			return i == 0 || len(rest) > 1 && rest[0].tok == token.IDENT && rest[1].tok == token.LPAREN
		}
	}
	return false
}

func (p piece) isMain() bool { return p.isFunc() && p.tokens[1].text == "main" }

func (p piece) callsMain() bool {
	return !p.isFunc() && slices.ContainsFunc(p.tokens, func(l lexeme) bool { return l.text == "main" })
}

// AsFile rearranges an input into what may follow a package clause: its declarations, and a function of its statements.
// That is near enough to its meaning to find the types in an input that cannot run yet. Imports are left out.
func AsFile(src string) string {
	var declared, statements []string
	for _, p := range split(token.Position{Filename: "input", Line: 1}, src) {
		switch {
		case p.starts(token.PACKAGE), p.starts(token.IMPORT):
		case p.isFunc(), p.starts(token.TYPE), p.starts(token.CONST), p.starts(token.VAR) && len(statements) == 0:
			declared = append(declared, p.text)
		default:
			statements = append(statements, p.text)
		}
	}
	return strings.Join(declared, "\n") + "\nfunc _() {\n" + strings.Join(statements, "\n") + "\n}"
}
