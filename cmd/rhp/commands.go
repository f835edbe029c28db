package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"text/tabwriter"

	"rhp/interp"
	"rhp/interp/kernel"
	"rhp/interp/repl"
	"rhp/lib/sweep"
	"rhp/scripts"
)

// version is set by the linker in release builds.
var version string

// leadingScript returns how many of the arguments name the script. As for go
// run, those are the leading Go files, or else the first.
func leadingScript(args []string) int {
	n := slices.IndexFunc(args, func(arg string) bool { return !strings.HasSuffix(arg, ".go") || strings.HasPrefix(arg, "-") })
	if n < 0 {
		return len(args)
	}
	return max(n, 1)
}

func run(flags *flag.FlagSet, args []string) error {
	stay := flags.Bool("i", false, "stay at the prompt afterwards, with the script's names defined")
	args, err := parse(flags, args, 1, unlimited)
	if err != nil {
		return err
	}
	n := leadingScript(args)
	script, err := repl.Open(args[:n]...)
	if err != nil {
		return err
	}
	args = append([]string{args[0]}, args[n:]...)
	if !*stay {
		return interruptible(func(ctx context.Context) error { return interp.Run(ctx, script, interp.Config{Args: args}) })
	}
	r := repl.New(interp.Config{Args: args})
	defer r.Close()
	code := finish(interruptible(func(ctx context.Context) error { return r.Run(ctx, script, args) }))
	return cmp.Or[error](r.Interact(context.Background()), &interp.ExitError{Code: code})
}

func eval(flags *flag.FlagSet, args []string) error {
	// Code such as -1/3. is no flag.
	if len(args) > 0 && !slices.Contains([]string{"-h", "-help", "--help", "--"}, args[0]) {
		args = append([]string{"--"}, args...)
	}
	inputs, err := parse(flags, args, 1, unlimited)
	if err != nil {
		return err
	}
	return do(inputs...)
}

// do carries out inputs in a new session, up to the first failure.
func do(inputs ...string) error {
	r := repl.New(interp.Config{})
	defer r.Close()
	return interruptible(func(ctx context.Context) error { return r.DoAll(ctx, inputs...) })
}

func check(flags *flag.FlagSet, args []string) error {
	paths, err := parse(flags, args, 1, unlimited)
	if err != nil {
		return err
	}
	script, err := repl.Open(paths...)
	if err != nil {
		return err
	}
	return interp.Check(script)
}

func doc(flags *flag.FlagSet, args []string) error {
	names, err := parse(flags, args, 0, 2)
	if err != nil {
		return err
	}
	return do(":doc " + strings.Join(names, "."))
}

func examples(flags *flag.FlagSet, args []string) error {
	names, err := parse(flags, args, 0, 1)
	if err != nil {
		return err
	}
	if len(names) == 1 {
		source, err := exampleSource(strings.TrimSuffix(names[0], ".go"))
		if err == nil {
			_, err = os.Stdout.Write(source)
		}
		return err
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, example := range scripts.All() {
		_, _ = fmt.Fprintf(table, "%s\t%s\n", example.Name, example.Summary) // Flush reports
	}
	for _, s := range searches {
		_, _ = fmt.Fprintf(table, "%s\t%s Print it to change it.\n", s.name, s.summary)
	}
	return table.Flush()
}

func exampleSource(name string) ([]byte, error) {
	if example, ok := scripts.Find(name); ok {
		return example.Source, nil
	}
	for _, s := range searches {
		if s.name == name {
			return s.script()
		}
	}
	return nil, fmt.Errorf("there is no example %s; rhp examples lists them", name)
}

func merge(flags *flag.FlagSet, args []string) error {
	out := flags.String("o", "", "write to this `FILE`, as CSV, TSV or JSON Lines by its ending, and not to standard output")
	var shards []string
	for least := 1; len(args) > 0 || least > 0; least = 0 { // -o may follow the shards
		rest, err := parse(flags, args, least, unlimited)
		if err != nil {
			return err
		}
		n := min(1, len(rest))
		shards, args = append(shards, rest[:n]...), rest[n:]
	}
	if *out == "" {
		return sweep.Merge(shards)
	}
	return sweep.Merge(shards, sweep.WithFile(*out))
}

func jupyter(flags *flag.FlagSet, args []string) error {
	prefix := flags.String("prefix", "", "install for the Python environment in `FOLDER`")
	args, err := parse(flags, args, 1, unlimited)
	if err != nil {
		return err
	}
	switch args[0] {
	case "install":
		if _, err := parse(flags, args[1:], 0, 0); err != nil {
			return err
		}
		dir, err := kernel.Install(*prefix, "kernel", "run")
		if err == nil {
			fmt.Printf("The kernel rhp is installed in %s\n", dir)
		}
		return err
	case "run":
		// Jupyter may add arguments of its own, which mean nothing here.
		files, err := parse(flags, args[1:], 1, unlimited)
		if err != nil {
			return err
		}
		return kernel.Serve(context.Background(), files[0], versionName())
	}
	return usageError(fmt.Sprintf("unexpected argument %q", args[0]))
}

func versionName() string {
	built := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		built = info.Main.Version
	}
	return cmp.Or(version, built, "(devel)")
}

func printVersion(flags *flag.FlagSet, args []string) error {
	if _, err := parse(flags, args, 0, 0); err != nil {
		return err
	}
	fmt.Printf("rhp %s %s %s/%s\n", versionName(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return nil
}
