"""Apache's Python implementation, as a peer for the tests."""

import datetime
import decimal
import http.server
import json
import sys

import avro.datafile
import avro.errors
import avro.io
import avro.ipc
import avro.protocol
import avro.schema


def reader_of(path):
    return avro.datafile.DataFileReader(open(path, "rb"), avro.io.DatumReader())


def dump(*paths):
    """Prints each file's records as one line of JSON, with base values for logical types."""
    for path in paths:
        reader = reader_of(path)
        plain = json.loads(reader.schema, object_hook=lambda o: {k: v for k, v in o.items() if k != "logicalType"})
        reader.datum_reader.writers_schema = avro.schema.parse(json.dumps(plain))
        print(json.dumps(list(reader), default=lambda data: data.decode("latin-1")))


def write(path, schema, records, codec):
    with avro.datafile.DataFileWriter(open(path, "wb"), avro.io.DatumWriter(), schema, codec) as writer:
        for record in records:
            writer.append(record)


def copy(source, target, codec):
    reader = reader_of(source)
    write(target, avro.schema.parse(reader.schema), reader, codec)


def logical(path, schema):
    moment = datetime.datetime(1969, 12, 31, 23, 59, 58, 123456, datetime.timezone.utc)
    record = {"decimal": decimal.Decimal("-1234.56"), "date": moment.date(), "time": moment.time(), "timestamp": moment}
    write(path, avro.schema.parse(schema), [record], "null")


class Echo(avro.ipc.Responder):
    def invoke(self, message, request):
        if request["text"] == "refuse":
            raise avro.errors.AvroRemoteException({"why": "asked to"})
        return request["text"]

    def write_error(self, schema, error, encoder):
        # The library's write_error sends every error as a string, so it cannot send a declared
        # error.
        avro.io.DatumWriter(schema).write(error.args[0], encoder)


def serve(protocol):
    responder = Echo(avro.protocol.parse(protocol))

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            reply = responder.respond(avro.ipc.FramedReader(self.rfile).read_framed_message())
            self.send_response(200)
            self.send_header("Content-Type", "avro/binary")
            self.end_headers()
            avro.ipc.FramedWriter(self.wfile).write_framed_message(reply)

    server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    print(server.server_port, flush=True)
    server.serve_forever()


def call(protocol, port, *texts):
    requestor = avro.ipc.Requestor(avro.protocol.parse(protocol), avro.ipc.HTTPTransceiver("127.0.0.1", int(port)))
    names = [field.name for field in requestor.local_protocol.messages["echo"].request.fields]
    for text in texts:
        try:
            print(json.dumps(requestor.request("echo", {name: text for name in names})))
        except avro.errors.AvroRemoteException as error:
            print(json.dumps(error.args[0]))


globals()[sys.argv[1]](*sys.argv[2:])
