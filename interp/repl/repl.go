// Package repl is rhp's prompt.
//
// It reads lines until they make a complete piece of Go, has a session.Session
// evaluate them, and prints the value if there is one. A line that starts with
// a colon is a command. On a terminal, lines come from an editor with history
// and completion, and each input has a context that Ctrl-C cancels. From a pipe
// they are read without prompts, and a failure shows in the exit code.
package repl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/scanner"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"

	"rhp/interp"
	"rhp/interp/session"
)

const (
	firstPrompt = "> "
	morePrompt  = ". "
)

// A REPL is a session with its commands.
type REPL struct {
	config   interp.Config
	session  *session.Session
	out, err io.Writer
	comments comments
	tour     []step            // what is left of it
	front    func(Shown) error // takes the values while a cell runs
	silent   bool              // whether the last input called something and showed no value
}

// New returns a REPL with nothing defined, on the streams of config.
func New(config interp.Config) *REPL {
	return &REPL{
		config: config, session: session.New(config),
		out: cmp.Or[io.Writer](config.Stdout, os.Stdout), err: cmp.Or[io.Writer](config.Stderr, os.Stderr),
	}
}

// Close stops whatever the session has left running.
func (r *REPL) Close() { r.session.Close() }

// Run runs a script and keeps its names. The arguments start with its own name.
func (r *REPL) Run(ctx context.Context, script *interp.Script, args []string) error {
	return r.session.Run(ctx, script, args)
}

// Do carries out one whole input, Go or a command, and prints its value.
func (r *REPL) Do(ctx context.Context, input string) error {
	if line, ok := strings.CutPrefix(strings.TrimSpace(input), ":"); ok {
		if err := r.command(ctx, line); err != errQuit {
			return err
		}
		return &interp.ExitError{}
	}
	word := strings.TrimSpace(input)
	switch obj := r.session.Lookup(word).(type) {
	case *types.PkgName:
		return fmt.Errorf("%s is a package; :doc %[1]s lists its names", obj.Name())
	case nil:
		if slices.Contains([]string{"help", "quit", "exit", "tour"}, word) {
			return fmt.Errorf("undefined: %s; commands start with a colon, as in :%[1]s", word)
		}
	}
	return r.eval(ctx, input)
}

func (r *REPL) eval(ctx context.Context, src string) error {
	result, err := r.session.Eval(ctx, src)
	r.silent = len(result.Values) == 0 && strings.Contains(src, "(")
	for _, warning := range result.Warnings {
		say(r.err, "warning: %s\n", warning)
	}
	for _, note := range result.Notes {
		say(r.err, "note: %s\n", note)
	}
	if err != nil {
		return err
	}
	r.comments.record(src)
	values := result.Values
	// A call's error is the input's own. An error in a variable is only a value.
	if n := len(values); n > 0 && isError(values[n-1].Type) && endsInCall(src) {
		err, _ = values[n-1].Value.(error)
		values = values[:n-1]
	}
	if err != nil {
		values = slices.DeleteFunc(values, func(v session.Value) bool { return isNil(v.Value) })
	}
	for i, v := range values {
		text, failed := r.show(ctx, v)
		switch {
		case failed != nil:
		case r.front == nil:
			say(r.out, "%s\n", text)
		case isNil(v.Value):
			failed = r.front(Shown{nil, text, i == len(values)-1})
		default:
			failed = r.front(Shown{v.Value, text, i == len(values)-1})
		}
		if failed != nil {
			return cmp.Or(ctx.Err(), failed)
		}
	}
	return err
}

// A source supplies lines.
type source interface {
	// readLine returns a line without its ending. It offers the user a text to
	// accept or edit; pending is the unfinished input that the line continues.
	readLine(pending, offer string) (string, error)
	// attend runs one input.
	attend(ctx context.Context, input string, do func(context.Context) error) error
}

// errAbandoned is a source's report of Ctrl-C at the prompt.
var errAbandoned = errors.New("input abandoned")

// Interact reads and carries out inputs until they end, and reports failures as
// it goes. If one from a pipe or a file failed, it returns an *interp.ExitError.
func (r *REPL) Interact(ctx context.Context) error {
	if r.config.Stdin != nil || r.config.Stdout != nil || !onTerminal() {
		return r.batch(ctx)
	}
	t := openTerminal(r)
	defer t.close()
	say(r.out, "rhp solves Riemann–Hilbert problems. Type Go, or :tour, :help, :quit.\n")
	for {
		input, err := r.read(t)
		switch {
		case errors.Is(err, errAbandoned):
			r.tour = nil
			continue
		case errors.Is(err, io.EOF):
			say(r.out, "\n")
			return nil
		case err != nil:
			return err
		}
		err = r.step(ctx, t, input)
		var exit *interp.ExitError
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.As(err, &exit) && exit.Code == 0:
			return nil
		case errors.As(err, &exit): // a log.Fatal must not cost the session
			say(r.err, "exit status %d\n", exit.Code)
		default:
			Report(r.err, err)
		}
	}
}

// batch is Interact without a terminal.
func (r *REPL) batch(ctx context.Context) error {
	p := openPipe(ctx, cmp.Or[io.Reader](r.config.Stdin, os.Stdin), r.out)
	var failed error
	for {
		first := p.lines + 1
		input, err := r.read(p)
		if errors.Is(err, io.EOF) {
			return failed
		} else if err != nil {
			return err
		}
		err = r.step(ctx, p, input)
		var exit *interp.ExitError
		switch {
		case errors.As(err, &exit) && exit.Code == 0:
			return failed
		case errors.As(err, &exit) || errors.Is(err, context.Canceled):
			return err
		case err != nil:
			reportAt(r.err, err, first)
			failed, r.tour = &interp.ExitError{Code: 1}, nil
		}
	}
}

// reportAt reports the error of a piped input that started at a line.
func reportAt(w io.Writer, err error, line int) {
	var list scanner.ErrorList
	if !errors.As(err, &list) {
		say(w, "stdin:%d: ", line)
	}
	for _, e := range list {
		if number, ok := strings.CutPrefix(e.Pos.Filename, "input"); ok && strings.Trim(number, "0123456789") == "" {
			e.Pos.Filename, e.Pos.Line = "stdin", line+e.Pos.Line-1
		}
	}
	Report(w, err)
}

// read returns the next whole input. At the end of the lines, an unfinished
// one is returned as it is, for its syntax error to be reported.
func (r *REPL) read(lines source) (string, error) {
	var input, offer string
	if len(r.tour) > 0 {
		say(r.out, "%s", r.tour[0].prose)
		if offer = r.tour[0].code; offer == "" {
			r.tour = nil
		}
	}
	for {
		line, err := lines.readLine(input, offer)
		if errors.Is(err, io.EOF) && input != "" {
			return input, nil
		} else if err != nil {
			return "", err
		}
		input, offer = input+line+"\n", ""
		if !incomplete(input) {
			return input, nil
		}
	}
}

// step carries out an input and, if that succeeds, moves the tour on.
func (r *REPL) step(ctx context.Context, lines source, input string) error {
	touring := len(r.tour) > 0 && !isCommand(input, "tour")
	err := lines.attend(ctx, input, func(ctx context.Context) error { return r.Do(ctx, input) })
	if touring && err == nil {
		r.tour = r.tour[1:]
	}
	return err
}

// Report prints an error of a script or an input, if there is something to say.
func Report(w io.Writer, err error) {
	var (
		exit     *interp.ExitError
		list     scanner.ErrorList
		panicked *interp.PanicError
	)
	switch {
	case err == nil, errors.As(err, &exit):
	case errors.As(err, &list):
		scanner.PrintError(w, list)
	case errors.As(err, &panicked):
		say(w, "%s\n", strings.TrimRight(err.Error(), "\n"))
	case errors.Is(err, context.Canceled):
		say(w, "interrupted\n")
	default:
		say(w, "error: %v\n", err)
	}
}

// say prints to the user. If that fails there is nobody to tell.
func say(w io.Writer, format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }
