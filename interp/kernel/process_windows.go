package kernel

import (
	"context"
	"os"
	"strconv"
	"syscall"
)

func ownGroup() *syscall.SysProcAttr { return nil }

// interruptGroup does nothing: Windows has no signal for programs that share no console.
func interruptGroup(int) {}

// watchParent calls gone when the Jupyter that started this process has ended. Here a process keeps the number of its
// dead parent, and the variable holds no number of a process, but a handle that has been inherited.
func watchParent(_ context.Context, gone func()) {
	handle, err := strconv.ParseUint(os.Getenv("JPY_PARENT_PID"), 10, 64)
	if err != nil || handle == 0 {
		return
	}
	// A launcher between Jupyter and this process may have kept the handle back. Then the wait fails.
	event, err := syscall.WaitForSingleObject(syscall.Handle(handle), syscall.INFINITE)
	if err == nil && event == syscall.WAIT_OBJECT_0 {
		gone()
	}
}
