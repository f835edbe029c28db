"""Tries the installed kernel with Jupyter's own client. .ci/jupyter runs this."""

import os
import signal
import time
import unittest

import jupyter_kernel_test
import zmq
from jupyter_client.manager import start_new_kernel
from jupyter_client.utils import run_sync

LINE = "figure.Lines(rh.Series{X: []float64{0, 1}, Y: []float64{0, 1}})"


class Kernel(jupyter_kernel_test.KernelTests):
    kernel_name = "rhp"
    language_name = "go"
    file_extension = ".go"
    code_hello_world = 'fmt.Println("hello, world")'
    code_stderr = 'fmt.Fprintln(os.Stderr, "oops")'
    code_generate_error = 'panic("no")'
    code_inspect_sample = "rh.Solve"
    completion_samples = [{"text": "rh.Segm", "matches": {"Segment"}}, {"text": ":ty", "matches": {"type"}}]
    complete_code_samples = ["1", "x := 2\nx", ":vars"]
    incomplete_code_samples = ["for {", "1 +", "s := `a"]
    code_execute_result = [
        {"code": "6*7", "result": "42"},
        {"code": "rh.Identity(1)", "mime": "text/latex", "result": r"$\displaystyle\begin{pmatrix}1\end{pmatrix}$"},
    ]
    code_display_data = [{"code": f"[]*figure.Figure{{{LINE}, {LINE}}}", "mime": "image/png"}]
    code_history_pattern = "6?7"
    supported_history_operations = ("tail", "range", "search")
    test_pager = test_clear_output = None  # the kernel has neither

    def test_interrupt_keeps_the_session(self):
        self.flush_channels()
        self.execute_helper("n := 1")
        for interrupt in self.km.interrupt_kernel, lambda: self.km.signal_kernel(signal.SIGINT):
            self.kc.execute('n = 2; fmt.Println("running"); for {}')
            while run_sync(self.kc.iopub_channel.get_msg)(timeout=15)["msg_type"] != "stream":
                pass
            interrupt()
            self.assertEqual(self.get_non_kernel_info_reply(timeout=15)["content"]["ename"], "Interrupt")
            self.flush_channels()
            self.assertEqual(self.execute_helper("n")[1][0]["content"]["data"]["text/plain"], "1")
        self.assertTrue(self.kc.hb_channel.is_beating())

    def test_wrong_signature_is_ignored(self):
        self.flush_channels()
        self.execute_helper("m := 1")
        key, self.kc.session.key = self.kc.session.key, b"wrong"
        self.kc.execute("m = 2")
        self.kc.session.key = key
        self.assertEqual(self.execute_helper("m")[1][0]["content"]["data"]["text/plain"], "1")


class Protocol(unittest.TestCase):
    """Each of these has a kernel of its own."""

    def setUp(self):
        self.km, self.kc = start_new_kernel(kernel_name="rhp")
        self.addCleanup(self.km.shutdown_kernel, now=True)
        self.addCleanup(self.kc.stop_channels)

    def published(self, kind):
        while (message := self.kc.get_iopub_msg(timeout=30))["msg_type"] != kind:
            pass
        return message

    def dealer(self, **options):
        socket = zmq.Context.instance().socket(zmq.DEALER)
        self.addCleanup(socket.close, 0)
        for name, value in dict(options, rcvtimeo=30000).items():
            setattr(socket, name, value)
        socket.connect(f"tcp://{self.km.ip}:{self.km.shell_port}")
        return socket

    def assert_ends(self, pid):
        for _ in range(300):
            try:
                with open(f"/proc/{pid}/stat") as stat:
                    if stat.read().rpartition(")")[2].split()[0] == "Z":
                        return
            except (FileNotFoundError, ProcessLookupError):
                return
            time.sleep(0.1)
        self.fail(f"process {pid} lives on")

    def test_reply_follows_a_client_that_reconnects(self):
        first = self.dealer(identity=b"again")
        code = 'fmt.Print("on"); for _, err := os.Stat("go"); err != nil; _, err = os.Stat("go") {}'
        request = self.kc.session.send(first, "execute_request", {"code": code})
        self.published("stream")
        first.close(0)
        second = self.dealer(identity=b"again")
        os.mkdir("go")
        self.assertEqual(self.kc.session.recv(second, mode=0)[1]["parent_header"]["msg_id"], request["msg_id"])

    def test_pings_among_replies(self):
        socket = self.dealer(heartbeat_ivl=1, heartbeat_timeout=30000)
        for _ in range(300):
            self.kc.session.send(socket, "inspect_request", {"code": "rh", "cursor_pos": 2})
            self.assertTrue(self.kc.session.recv(socket, mode=0)[1]["content"]["found"])

    def test_unknown_comm_is_closed(self):
        self.kc.shell_channel.send(self.kc.session.msg("comm_open", {"comm_id": "7", "target_name": "none", "data": {}}))
        self.assertEqual(self.published("comm_close")["content"]["comm_id"], "7")

    def test_user_expressions(self):
        reply = self.kc.execute("x := 21", user_expressions={"good": "2*x", "bad": "y"}, reply=True, timeout=30)
        values = reply["content"]["user_expressions"]
        self.assertEqual(values["good"], {"status": "ok", "data": {"text/plain": "42"}, "metadata": {}})
        self.assertEqual(values["bad"]["status"], "error")

    def test_history_by_session(self):
        self.kc.execute("1", reply=True, timeout=30)
        for session, wanted in (0, [[1, 1, "1"]]), (-1, []):
            self.assertEqual(self.kc.history(session=session, start=1, reply=True, timeout=30)["content"]["history"], wanted)

    def test_interrupt_ends_a_child(self):
        self.kc.execute('c := exec.Command("sh", "-c", "sh -c \'echo $$; exec sleep 600\'; true"); c.Stdout = os.Stdout; c.Run()')
        grandchild = int(self.published("stream")["content"]["text"])
        self.km.interrupt_kernel()
        self.assertEqual(self.published("error")["content"]["ename"], "Interrupt")
        self.assert_ends(grandchild)

    def test_nothing_outlives_a_killed_kernel(self):
        self.kc.execute("fmt.Print(os.Getpid()); for {}")
        worker = int(self.published("stream")["content"]["text"])
        self.km.signal_kernel(signal.SIGKILL)
        self.assert_ends(worker)

    def test_death_is_explained(self):
        cell = self.kc.execute("m := map[int]int{}; for range 4 { go func() { for i := 0; ; i++ { m[i%99] = i } }() }; select {}")
        error = self.published("error")
        self.assertEqual(error["parent_header"]["msg_id"], cell)
        self.assertIn("concurrent map", error["content"]["traceback"][0])
        while (reply := self.kc.get_shell_msg(timeout=30))["msg_type"] != "execute_reply":
            pass
        self.assertEqual(reply["content"]["ename"], "KernelDied")


if __name__ == "__main__":
    unittest.main()
