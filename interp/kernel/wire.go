package kernel

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"net"
	"os"
	"slices"
	"strconv"
	"sync"
	"time"
)

// protocolVersion is that of Jupyter's messaging specification.
const protocolVersion = "5.3"

// A connection is the file in which Jupyter says where to listen and how to sign.
type connection struct {
	Transport string `json:"transport"`
	IP        string `json:"ip"`
	Shell     int    `json:"shell_port"`
	Control   int    `json:"control_port"`
	IOPub     int    `json:"iopub_port"`
	Stdin     int    `json:"stdin_port"`
	Heartbeat int    `json:"hb_port"`
	Scheme    string `json:"signature_scheme"`
	Key       string `json:"key"`
}

var schemes = map[string]func() hash.Hash{"": sha256.New, "hmac-sha256": sha256.New, "hmac-sha384": sha512.New384, "hmac-sha512": sha512.New}

// readConnection refuses a file that leaves open where to listen.
func readConnection(path string) (c connection, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return c, err
	}
	switch err = json.Unmarshal(text, &c); {
	case err != nil:
	case c.Transport != "tcp" && c.Transport != "ipc":
		err = fmt.Errorf("the transport is %q, and not tcp or ipc", c.Transport)
	case c.IP == "":
		err = errors.New("it names no ip")
	case min(c.Shell, c.Control, c.IOPub, c.Stdin, c.Heartbeat) < 1:
		err = errors.New("it lacks one of the five ports")
	case schemes[c.Scheme] == nil:
		err = fmt.Errorf("the signature scheme is %q, and not hmac-sha256, hmac-sha384 or hmac-sha512", c.Scheme)
	}
	if err != nil {
		return c, fmt.Errorf("%s is no usable connection file: %w", path, err)
	}
	return c, nil
}

// address returns the arguments of net.Listen for one of the ports.
func (c connection) address(port int) (network, address string) {
	switch ip := net.ParseIP(c.IP); {
	case c.Transport == "ipc":
		return "unix", fmt.Sprintf("%s-%d", c.IP, port)
	case c.IP == "*":
		return "tcp4", ":" + strconv.Itoa(port)
	case ip.To4() != nil: // for 0.0.0.0, plain tcp would listen on IPv6 too
		return "tcp4", net.JoinHostPort(c.IP, strconv.Itoa(port))
	}
	return "tcp", net.JoinHostPort(c.IP, strconv.Itoa(port))
}

type header struct {
	ID       string `json:"msg_id"`
	Type     string `json:"msg_type"`
	Session  string `json:"session"`
	Username string `json:"username"`
	Date     string `json:"date"`
	Version  string `json:"version"`
}

// A request is a message that has come with the right signature.
type request struct {
	from    *peer
	route   [][]byte // the frames before the delimiter, which a reply repeats
	kind    string
	header  []byte // as it came, to be the parent of what answers it
	content []byte
}

// An object is the content of a message that goes out.
type object = map[string]any

var delimiter = []byte("<IDS|MSG>")

// maxRemembered bounds the signatures that are kept against replays, at twice this number.
const maxRemembered = 1 << 16

// A codec signs and checks messages.
type codec struct {
	connection
	session string

	mu           sync.Mutex
	seen, before map[string]bool
}

func newCodec(c connection) *codec {
	return &codec{connection: c, session: rand.Text(), seen: map[string]bool{}}
}

// sign returns the signature of a message's four parts. With no key, the protocol has none.
func (c *codec) sign(parts [][]byte) []byte {
	if c.Key == "" {
		return nil
	}
	mac := hmac.New(schemes[c.Scheme], []byte(c.Key))
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

// decode reports false for a message that is malformed, has a wrong signature, or has come before.
func (c *codec) decode(from *peer, frames [][]byte) (request, bool) {
	at := slices.IndexFunc(frames, func(frame []byte) bool { return bytes.Equal(frame, delimiter) })
	if at < 0 || len(frames) < at+6 {
		return request{}, false
	}
	signature, parts := frames[at+1], frames[at+2:at+6]
	if c.Key != "" && (!hmac.Equal(signature, c.sign(parts)) || c.replayed(string(signature))) {
		return request{}, false
	}
	var h header
	if json.Unmarshal(parts[0], &h) != nil {
		return request{}, false
	}
	return request{from, frames[:at], h.Type, parts[0], parts[3]}, true
}

func (c *codec) replayed(signature string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.seen[signature] || c.before[signature] {
		return true
	}
	if len(c.seen) == maxRemembered {
		c.seen, c.before = map[string]bool{}, c.seen
	}
	c.seen[signature] = true
	return false
}

func (c *codec) encode(route [][]byte, parent []byte, kind string, content object) [][]byte {
	// Both hold only texts, whole numbers, and lists and maps of them.
	head, _ := json.Marshal(header{rand.Text(), kind, c.session, "rhp", time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"), protocolVersion})
	body, _ := json.Marshal(content)
	if parent == nil {
		parent = []byte("{}")
	}
	parts := [][]byte{head, parent, []byte("{}"), body}
	return slices.Concat(route, [][]byte{delimiter, c.sign(parts)}, parts)
}
