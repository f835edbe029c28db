package repl

import (
	"context"
	"go/token"
	"strings"
	"unicode"

	"rhp/interp/session"
	"rhp/lib/interrupt"
)

// A Shown is a value that the prompt would print.
type Shown struct {
	Value any    // nil for any kind of nil
	Text  string // as the prompt prints it
	Last  bool   // no other value of its cell follows
}

// Cell carries out a cell of a notebook, up to its first failure. The Go in it is one input, which messages call by the
// given number, except that each command is an input of its own. Values go to show, and are not printed.
func (r *REPL) Cell(ctx context.Context, number int, cell string, show func(Shown) error) error {
	defer func() { r.front, r.tour = nil, nil }()
	for inputs := splitCell(cell); len(inputs)+len(r.tour) > 0; {
		var input string
		if len(r.tour) == 0 {
			input, inputs = inputs[0], inputs[1:]
		} else {
			if say(r.out, "%s", r.tour[0].prose); r.tour[0].code != "" {
				say(r.out, "%s%s\n", firstPrompt, r.tour[0].code)
			}
			input, r.tour = r.tour[0].code, r.tour[1:]
		}
		r.front = func(v Shown) error {
			// Drawing may call the user's functions.
			defer context.AfterFunc(ctx, r.session.Close)()
			defer interrupt.Set(ctx)()
			v.Last = v.Last && len(inputs)+len(r.tour) == 0
			return show(v)
		}
		r.session.Inputs = number - 1
		if err := r.Do(ctx, input); err != nil {
			return err
		}
	}
	return nil
}

// Peek returns the last value of an expression, which is no part of the session that :save writes.
func (r *REPL) Peek(ctx context.Context, expr string) (Shown, error) {
	result, err := r.session.Peek(ctx, expr)
	if err != nil {
		return Shown{}, err
	}
	values, err := outcome(result)
	if err != nil || len(values) == 0 {
		return Shown{}, err
	}
	v := values[len(values)-1]
	text, err := r.show(ctx, v)
	return shown(v, text, true), err
}

func shown(v session.Value, text string, last bool) Shown {
	if isNil(v.Value) {
		return Shown{nil, text, last}
	}
	return Shown{v.Value, text, last}
}

// splitCell returns the inputs of a cell. Each starts with the line ends before it, so that it keeps its line numbers.
func splitCell(cell string) (inputs []string) {
	var input, above string
	for line := range strings.Lines(cell) {
		if (startsCommand(input) || startsCommand(line)) && !incomplete(input) {
			inputs, input = append(inputs, input), above
		}
		input, above = input+line, above+"\n"
	}
	if strings.TrimSpace(input) != "" {
		inputs = append(inputs, input)
	}
	return inputs
}

func startsCommand(input string) bool { return strings.HasPrefix(strings.TrimSpace(input), ":") }

func incomplete(input string) bool {
	code, isGo := goPart(input)
	return isGo && session.Incomplete(code)
}

// lastInput returns the input that the end of a cell belongs to.
func lastInput(cell string) string {
	inputs := splitCell(cell + "_")
	return strings.TrimSuffix(inputs[len(inputs)-1], "_")
}

// Incomplete reports whether a cell stops in the middle of a statement or declaration.
func Incomplete(cell string) bool {
	inputs := splitCell(cell)
	return len(inputs) > 0 && incomplete(inputs[len(inputs)-1])
}

// Complete returns the word at the end of the beginning of a cell, and the ways to finish it.
func (r *REPL) Complete(cell string) (word string, choices []string) {
	input := strings.TrimLeft(lastInput(cell), "\r\n")
	if inString(input) {
		return "", nil
	}
	end := strings.LastIndex(input, "\n") + 1
	head, choices := r.complete(input[:end], input[end:])
	return input[end+len(head):], choices
}

func inName(c rune) bool { return c == '_' || unicode.IsLetter(c) || unicode.IsDigit(c) }

// Inspect returns the documentation of the name at a place in a cell, or else of the call around it, or "".
func (r *REPL) Inspect(before, after string) string {
	src := lastInput(before) + strings.TrimSuffix(after, strings.TrimLeftFunc(after, inName))
	if page := r.pageAt(src); page != "" {
		return page
	}
	depth, tokens := 0, scan(src)
	for i := len(tokens) - 1; i >= 0; i-- {
		switch tokens[i].tok {
		case token.RPAREN:
			depth++
		case token.LPAREN:
			if depth--; depth < 0 || depth == 0 && strings.HasSuffix(src, ")") {
				return r.pageAt(src[:tokens[i].offset])
			}
		}
	}
	return ""
}

// pageAt returns the documentation of the name that src ends in.
func (r *REPL) pageAt(src string) string {
	head := strings.TrimRightFunc(src, inName)
	name := src[len(head):]
	if name == "" {
		return ""
	} else if !strings.HasSuffix(head, ".") {
		return r.page(name)
	}
	switch pkg, t := r.operand(head); {
	case pkg != nil:
		return namePage(pkg, name)
	case t != nil:
		return selectorPage(t, name)
	}
	return ""
}
