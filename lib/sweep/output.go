package sweep

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"time"
)

// An output takes the lines of a sweep.
type output struct {
	w      io.Writer
	format format
	file   *os.File // w, if the sweep opened it
	synced time.Time
	// regular is false for the likes of a pipe, which cannot be continued.
	regular bool
	size    int64 // of a regular file, as this sweep has left it
}

// syncEvery bounds the work that a power cut can undo.
const syncEvery = 10 * time.Second

func (o *output) write(line []byte) error {
	if err := o.checkAlone(); err != nil {
		return err
	}
	n, err := o.w.Write(line)
	if o.size += int64(n); err != nil || !o.regular || time.Since(o.synced) < syncEvery {
		return err
	}
	o.synced = time.Now()
	return o.file.Sync()
}

// checkAlone notices a second writer where the lock did not keep it out: a cluster's
// file system may have no locks, or locks that hold on one node only. Of two sweeps
// on one file, the first to finish a row goes on and the other stops.
func (o *output) checkAlone() error {
	if !o.regular {
		return nil
	}
	info, err := o.file.Stat()
	if err == nil && info.Size() != o.size {
		return errBusy(o.file.Name())
	}
	return err
}

func errBusy(path string) error { return fmt.Errorf("another sweep is writing %s", path) }

// cut shortens the file, and goes on writing at its new end.
func (o *output) cut(size int) error {
	if err := o.checkAlone(); err != nil || o.size == int64(size) {
		return err
	}
	o.size = int64(size)
	if err := o.file.Truncate(o.size); err != nil {
		return err
	}
	_, err := o.file.Seek(o.size, io.SeekStart)
	return err
}

func (o *output) close() (err error) {
	if o.file == nil {
		return nil
	}
	if o.regular {
		err = o.file.Sync()
	}
	return errors.Join(err, o.file.Close())
}

// open returns the output that the options name. A regular file is locked, and
// its contents returned.
func (c config) open(fallback format) (*output, []byte, error) {
	out := &output{w: c.writer, format: c.format(fallback), synced: time.Now()}
	if c.path == "" {
		if c.writer == nil {
			return nil, nil, errors.New("the writer is nil")
		}
		return out, nil, nil
	}
	info, err := os.Stat(c.path)
	if err != nil || info.Size() == 0 {
		if err := checkEnding(c.path); err != nil {
			return nil, nil, err
		}
	}
	switch fd, isOpen := descriptor(c.path); {
	case isOpen && fd == 1:
		out.w = os.Stdout
		return out, nil, nil
	case isOpen && fd == 2:
		out.w = os.Stderr
		return out, nil, nil
	case isOpen:
		out.file, err = duplicate(fd, c.path)
	case err == nil && !info.Mode().IsRegular():
		out.file, err = os.OpenFile(c.path, os.O_WRONLY|os.O_APPEND, 0)
	default:
		return out.openRegular(c.path)
	}
	out.w = out.file
	return out, nil, err
}

func (o *output) openRegular(path string) (*output, []byte, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, nil, err
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, nil, err
	}
	if lockedElsewhere(file) {
		return nil, nil, errors.Join(errBusy(path), file.Close())
	}
	data, err := io.ReadAll(file)
	if err != nil {
		return nil, nil, errors.Join(err, file.Close())
	}
	o.w, o.file, o.regular, o.size = file, file, true, int64(len(data))
	return o, data, nil
}

// descriptor reports whether path stands for a stream that the process has open, as
// /dev/stdout does. That may lead to a regular file, such as a job's log, which
// is not the sweep's own.
func descriptor(path string) (fd int, ok bool) {
	const maxLinks = 40 // as in Linux
	numbered := regexp.MustCompile(`^/(?:dev|proc/(?:self|thread-self|` + strconv.Itoa(os.Getpid()) + `))/fd/(\d+)$`)
	for range maxLinks {
		switch path = filepath.ToSlash(filepath.Clean(path)); path {
		case "-", "/dev/stdout":
			return 1, true
		case "/dev/stderr":
			return 2, true
		}
		if match := numbered.FindStringSubmatch(path); match != nil {
			fd, err := strconv.Atoi(match[1])
			return fd, err == nil
		}
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = filepath.Join(filepath.Dir(path), target)
		}
		path = target
	}
	return 0, false
}
