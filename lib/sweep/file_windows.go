package sweep

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// lockedElsewhere locks a file until it is closed, or reports that another has
// done so. The locked byte lies far past the end, so that readers get through.
func lockedElsewhere(f *os.File) bool {
	const mode = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(f.Fd()), mode, 0, 1, 0, &windows.Overlapped{OffsetHigh: 1 << 30})
	return errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}

// duplicate fails, since Windows does not number its streams.
func duplicate(_ int, name string) (*os.File, error) {
	return nil, &os.PathError{Op: "open", Path: name, Err: errors.ErrUnsupported}
}
