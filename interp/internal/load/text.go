package load

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"unicode/utf16"
	"unicode/utf8"
)

// Decode returns source text as the parser wants it: in UTF-8, with no byte-order mark, with lines that end in a
// line feed, and with a first line that starts with #! turned into a comment.
func Decode(text []byte) []byte {
	if len(text) >= 2 {
		switch a, b := text[0], text[1]; {
		case a == 0xFF && b == 0xFE, a != 0 && b == 0:
			text = fromUTF16(text, binary.LittleEndian)
		case a == 0xFE && b == 0xFF, a == 0 && b != 0:
			text = fromUTF16(text, binary.BigEndian)
		}
	}
	text = bytes.TrimPrefix(text, []byte("\uFEFF"))
	if !bytes.Contains(text, []byte("\n")) {
		text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}
	if rest, ok := bytes.CutPrefix(text, []byte("#!")); ok {
		text = append([]byte("//"), rest...)
	}
	return text
}

func fromUTF16(text []byte, order binary.ByteOrder) []byte {
	units := make([]uint16, len(text)/2)
	for i := range units {
		units[i] = order.Uint16(text[2*i:])
	}
	return []byte(string(utf16.Decode(units)))
}

// lookalikes are the characters that come with text pasted from a paper or a word processor.
var lookalikes = map[rune]struct{ name, plain string }{
	'−':      {"typographic minus", "-"},
	'–':      {"en dash", "-"},
	'—':      {"em dash", "-"},
	'‐':      {"typographic hyphen", "-"},
	'‑':      {"non-breaking hyphen", "-"},
	'“':      {"typographic quote", `"`},
	'”':      {"typographic quote", `"`},
	'„':      {"typographic quote", `"`},
	'«':      {"typographic quote", `"`},
	'»':      {"typographic quote", `"`},
	'‘':      {"typographic quote", "'"},
	'’':      {"typographic quote", "'"},
	'×':      {"multiplication sign", "*"},
	'·':      {"middle dot", "*"},
	'⋅':      {"dot operator", "*"},
	'∗':      {"typographic asterisk", "*"},
	'÷':      {"division sign", "/"},
	'≤':      {"less-or-equal sign", "<="},
	'≥':      {"greater-or-equal sign", ">="},
	'≠':      {"not-equal sign", "!="},
	'…':      {"ellipsis", "..."},
	'\u00A0': {"no-break space", "a plain space"},
	'\u2009': {"thin space", "a plain space"},
	'\u202F': {"narrow no-break space", "a plain space"},
	'\u200B': {"zero-width space", "nothing"},
}

// Parse parses one decoded file. Its error is a scanner.ErrorList.
func (l *Loader) Parse(name string, text []byte) (*ast.File, error) {
	syntax, err := parser.ParseFile(l.Fset, name, text, parser.ParseComments|parser.SkipObjectResolution)
	var list scanner.ErrorList
	if !errors.As(err, &list) {
		return syntax, err
	}
	// A lookalike upsets the parser too, so report those alone.
	var pasted scanner.ErrorList
	var s scanner.Scanner
	s.Init(l.Fset.AddFile(name, -1, len(text)), text, func(at token.Position, _ string) {
		r, _ := utf8.DecodeRune(text[at.Offset:])
		if like, ok := lookalikes[r]; ok {
			pasted.Add(at, fmt.Sprintf("%s %c (%U) is not Go: write %s in its place", like.name, r, r, like.plain))
		}
	}, 0)
	for _, tok, _ := s.Scan(); tok != token.EOF; {
		_, tok, _ = s.Scan()
	}
	if len(pasted) > 0 {
		return syntax, pasted
	}
	return syntax, list
}
