//go:build !windows

package repl

func consoleKeysWaiting() bool { return false }
