// Package interp runs Go scripts with no Go toolchain. Package session runs the inputs of a prompt on the same engine.
//
// A script gives the result that compiled Go would, or is refused before it runs with the place and the name of the
// construct. yaegi runs its top level, but is never handed the user's source, much of which it would get wrong.
// The source is parsed and checked by go/types (internal/load), and taken apart into single operations
// (internal/lower). The top level is written out again in a small subset for yaegi (internal/hosted), and the rest is
// compiled to closures (internal/native). Both run with the help of a run time for panics, interfaces, maps and
// channels (internal/rt). The script's types are real types of the Go run time (internal/forge), so compiled packages
// cannot tell its values from their own.
//
// Scripts share the process. While one runs, os.Args, os.Stdin, os.Stdout, os.Stderr and the defaults of packages flag
// and log are its own, so runs take turns. It has the user's full rights.
package interp

import (
	"context"
	"errors"
	"fmt"
	"go/types"

	"rhp/interp/internal/engine"
	"rhp/interp/internal/load"
)

type (
	// A Script is the source of a package main.
	Script = engine.Script
	// A Config is what a script sees of its process. A nil stream is the process's own.
	Config = engine.Config
	// An ExitError says that a script called os.Exit, directly or through packages log or flag.
	ExitError = engine.ExitError
	// A PanicError is a panic that the script did not recover from, a stack overflow or a deadlock.
	PanicError = engine.PanicError
)

// Open reads a script from files, or from one folder.
func Open(paths ...string) (*Script, error) { return engine.Open(paths...) }

// NewScript returns a script of one file that is not on disk.
func NewScript(name string, text []byte) *Script {
	return &Script{Files: []load.File{{Name: name, Text: text}}}
}

// Check reports what would keep s from running. The error is a scanner.ErrorList.
func Check(s *Script) error {
	_, err := engine.New().Prepare(s)
	return err
}

// Run runs s until its main function returns, and then stops its other goroutines. The error is a scanner.ErrorList
// if s did not start, an *ExitError if it exited with a code other than 0, a *PanicError, or ctx's error.
func Run(ctx context.Context, s *Script, c Config) error {
	e := engine.New()
	steps, err := e.Prepare(s)
	if err != nil {
		return err
	}
	e.Machine.FindDeadlocks = true
	defer e.Machine.Stop()
	err = e.Execute(ctx, engine.NewProcess(c, s.Files[0].Name), steps)
	if exit, ok := err.(*ExitError); ok && exit.Code == 0 {
		return nil
	}
	return err
}

// ExitCode returns the exit code that stands for an error of this package: 0 for nil, the script's own if it exited,
// 2 for a panic, 130 for an interrupt, and otherwise 1.
func ExitCode(err error) int {
	if exit, ok := errors.AsType[*ExitError](err); ok {
		return exit.Code
	}
	switch _, panicked := errors.AsType[*PanicError](err); {
	case err == nil:
		return 0
	case panicked:
		return 2
	case errors.Is(err, context.Canceled):
		return 130
	}
	return 1
}

// Packages returns the import paths of the built-in packages, sorted.
func Packages() []string { return load.Paths() }

// Import returns the types of a built-in package.
func Import(path string) (*types.Package, error) {
	pkg, err := load.New().Import(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return pkg, nil
}
