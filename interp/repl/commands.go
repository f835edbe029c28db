package repl

import (
	"context"
	"errors"
	"fmt"
	"go/types"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"rhp/interp/session"
)

// A command is what follows a colon.
type command struct {
	name string
	arg  string // how the help names it; in brackets if it is optional
	help string
	run  func(r *REPL, ctx context.Context, arg string) error
}

var errQuit = errors.New("quit")

func commands() []command {
	return []command{
		{"help", "[NAME]", "show this, or the same as :doc NAME", (*REPL).help},
		{"tour", "", "take a short guided tour", (*REPL).startTour},
		{"doc", "[NAME]", "describe a package or a name, as in :doc rh.Solve", (*REPL).doc},
		{"vars", "", "list the variables", (*REPL).vars},
		{"type", "EXPR", "show the type of an expression, without running it", (*REPL).typeOf},
		{"time", "CODE", "run code and say how long it took", (*REPL).time},
		{"keep", "", "restore the variables as a failed or interrupted input had left them", (*REPL).keep},
		{"load", "FILE", "read in a file's definitions and statements, or an example's", (*REPL).load},
		{"save", "FILE", "write the session as a script that runs", (*REPL).save},
		{"reset", "", "forget every definition", (*REPL).reset},
		{"quit", "", "leave, as does Ctrl-D", func(*REPL, context.Context, string) error { return errQuit }},
	}
}

// splitCommand splits what follows the colon.
func splitCommand(line string) (name, arg string) {
	if i := strings.IndexFunc(line, unicode.IsSpace); i >= 0 {
		return line[:i], strings.TrimSpace(line[i:])
	}
	return line, ""
}

func isCommand(input, name string) bool {
	first, _ := splitCommand(strings.TrimSpace(input))
	return first == ":"+name
}

// goPart returns the Go code of an input, in its lines and columns, and reports whether it has any.
func goPart(input string) (string, bool) {
	if isCommand(input, "time") {
		return strings.Replace(input, ":time", "     ", 1), true
	}
	return input, !startsCommand(input)
}

func (r *REPL) command(ctx context.Context, input string) error {
	name, arg := splitCommand(strings.TrimSpace(input)[1:])
	if code, isGo := goPart(input); isGo && arg != "" {
		arg = code
	}
	switch name {
	case "q", "exit":
		name = "quit"
	case "h", "?":
		name = "help"
	}
	for _, c := range commands() {
		if c.name != name {
			continue
		}
		if optional := strings.HasPrefix(c.arg, "["); !optional && (arg == "") != (c.arg == "") {
			return fmt.Errorf("usage: %s", strings.TrimSpace(":"+c.name+" "+c.arg))
		}
		return c.run(r, ctx, arg)
	}
	return fmt.Errorf("there is no command :%s; :help lists them", name)
}

func (r *REPL) help(ctx context.Context, name string) error {
	if name != "" {
		return r.doc(ctx, name)
	}
	say(r.out, "Type Go. An expression prints its value, and a statement nothing.\n")
	say(r.out, "No built-in package needs an import: rh, special, fmt, math, cmplx and the rest.\n\n")
	for _, c := range commands() {
		say(r.out, "  %-14s%s\n", ":"+c.name+" "+c.arg, c.help)
	}
	if r.front != nil {
		say(r.out, "\nTab completes, Shift-Tab shows documentation, and interrupting the kernel stops what is running.\n")
		return nil
	}
	say(r.out, "\nTab completes, ↑ and ↓ go through the history, Ctrl-R searches it,\nand Ctrl-C stops what is running.\n")
	return nil
}

func (r *REPL) vars(ctx context.Context, _ string) error {
	table := tabwriter.NewWriter(r.out, 0, 0, 2, ' ', 0)
	for _, v := range r.session.Vars() {
		text, err := r.show(ctx, v)
		if err != nil {
			return err
		}
		if typ := types.TypeString(v.Type, qualifier); text == typ {
			say(table, "%s\t%s\n", v.Name, typ)
		} else {
			say(table, "%s\t%s = %s\n", v.Name, brief(typ, 40), brief(text, 60))
		}
	}
	return table.Flush()
}

func (r *REPL) typeOf(_ context.Context, expr string) error {
	tv, err := r.session.TypeOf(expr)
	if err == nil {
		say(r.out, "%s\n", types.TypeString(tv.Type, qualifier))
	}
	return err
}

func (r *REPL) time(ctx context.Context, code string) error {
	start := time.Now()
	if err := r.eval(ctx, code); err != nil {
		return err
	}
	elapsed, unit := time.Since(start), time.Nanosecond
	for elapsed > 1000*unit { // three digits
		unit *= 10
	}
	say(r.out, "time: %v\n", elapsed.Round(unit))
	return nil
}

func (r *REPL) keep(context.Context, string) error {
	err := r.session.Keep()
	r.kept = r.kept || err == nil
	return err
}

func (r *REPL) reset(context.Context, string) error {
	r.session.Close()
	r.session, r.comments, r.kept = session.New(r.config), comments{}, false
	return nil
}

// expandHome resolves a leading ~ and strips quotes, as a shell would.
func expandHome(name string) string {
	name = strings.Trim(name, `"'`)
	if rest, ok := strings.CutPrefix(name, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return home + string(filepath.Separator) + rest
		}
	}
	return name
}
