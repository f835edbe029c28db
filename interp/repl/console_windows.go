package repl

import (
	"os"

	"golang.org/x/sys/windows"
)

// consoleKeysWaiting reports whether the console has more events than the release of the last key.
func consoleKeysWaiting() bool {
	var n uint32
	return windows.GetNumberOfConsoleInputEvents(windows.Handle(os.Stdin.Fd()), &n) == nil && n > 1
}
