package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"rhp/interp"
	"rhp/interp/repl"
)

// A command is one of rhp's first arguments.
type command struct {
	name, args string
	summary    string
	detail     string
	run        func(flags *flag.FlagSet, args []string) error
}

var commands = []command{
	{"run", "[-i] SCRIPT [ARG...]", "run a script", `SCRIPT is one or more Go files, a folder, or the name of an example.
The arguments after it are the script's own.`, run},
	{"eval", "CODE...", "evaluate Go and print the value", `Each argument is one input, as at the prompt. The first failure stops.`, eval},
	{"check", "SCRIPT", "find a script's errors without running it", `Errors are printed as FILE:LINE:COLUMN: MESSAGE.`, check},
	{"doc", "[NAME]", "describe a package, function, type or method", `Examples: rhp doc rh, rhp doc rh.Solve, rhp doc Solution.At.`, doc},
	{"examples", "[NAME]", "list the examples, or print one", `To start from an example: rhp examples painleve2 > mine.go`, examples},
	{"merge", "[-o FILE] SHARD...", "join the shards of a sweep", `If rows are missing, nothing is written and the shards to run again are named.`, merge},
	{"kernel", "install [-prefix FOLDER]", "register rhp as a kernel of Jupyter", `It goes into JUPYTER_DATA_DIR, or else the user's folder of Jupyter.
Jupyter then starts it as: rhp kernel run CONNECTION-FILE`, jupyter},
	{"version", "", "print the version", "", printVersion},
}

// A usageError is a mistake on the command line.
type usageError string

func (e usageError) Error() string { return string(e) }

const exitUsage = 2

// dispatch runs a command line and returns the exit code.
func dispatch(args []string) int {
	if len(args) == 0 {
		r := repl.New(interp.Config{})
		defer r.Close()
		return finish(r.Interact(context.Background()))
	}
	name, rest := args[0], args[1:]
	switch name {
	case "help", "-h", "-help", "--help":
		if len(rest) == 0 || rest[0] == "help" {
			overview(os.Stdout)
			return 0
		}
		name, rest = rest[0], []string{"-h"}
	case "-version", "--version":
		name = "version"
	}
	for _, c := range commands {
		if c.name == name {
			return c.invoke(rest)
		}
	}
	if info, err := os.Stat(args[0]); err == nil && !info.IsDir() || strings.HasSuffix(args[0], ".go") {
		return dispatch(append([]string{"run"}, args...)) // as a #! line calls it
	}
	fmt.Fprintf(os.Stderr, "rhp: there is no command %q\n\n", name)
	overview(os.Stderr)
	return exitUsage
}

func (c command) invoke(args []string) int {
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	err := c.run(flags, args)
	line := strings.TrimSpace("usage: rhp " + c.name + " " + c.args)
	var usage usageError
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Println(strings.TrimSpace(fmt.Sprintf("%s\n\n%s%s.\n%s", line, strings.ToUpper(c.summary[:1]), c.summary[1:], c.detail)))
		flags.SetOutput(os.Stdout)
		flags.PrintDefaults()
		return 0
	case errors.As(err, &usage):
		fmt.Fprintf(os.Stderr, "rhp %s: %v\n%s\n", c.name, usage, line)
		return exitUsage
	}
	return finish(err)
}

// finish reports how a command ended and returns its exit code.
func finish(err error) int {
	repl.Report(os.Stderr, err)
	return interp.ExitCode(err)
}

// unlimited is an upper bound on the number of arguments.
const unlimited = 1 << 30

// parse reads the flags and returns the other arguments, which must number from least to most.
func parse(flags *flag.FlagSet, args []string, least, most int) ([]string, error) {
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return nil, err
	case err != nil:
		return nil, usageError(err.Error())
	case flags.NArg() < least:
		return nil, usageError("an argument is missing")
	case flags.NArg() > most:
		return nil, usageError(fmt.Sprintf("unexpected argument %q", flags.Arg(most)))
	}
	return flags.Args(), nil
}

// interruptible runs f with a context that Ctrl-C cancels. A second Ctrl-C ends the process.
func interruptible(f func(context.Context) error) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	context.AfterFunc(ctx, stop)
	return f(ctx)
}

func overview(w io.Writer) {
	const row = "  rhp %-33s%s\n"
	text := "rhp solves Riemann–Hilbert problems that are posed in Go.\n\n" + fmt.Sprintf(row, "", "start the prompt")
	for _, c := range commands {
		text += fmt.Sprintf(row, c.name+" "+c.args, c.summary)
	}
	text += fmt.Sprintf(row, "help [COMMAND]", "show this, or more on one command")
	_, _ = io.WriteString(w, text+"\nTry: rhp run painleve2\n")
}
