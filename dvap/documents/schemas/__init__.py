"""The marshmallow schemas of every document, and the kinds of field that they are made of."""
