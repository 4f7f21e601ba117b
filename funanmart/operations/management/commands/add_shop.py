import argparse
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.db import transaction

from funanmart.operations import schema
from funanmart.shops import founding, places, tokens
from funanmart.shops.forms import ShopForm
from funanmart.shops.models import Role, User


class Command(BaseCommand):
    help = "Make a shop, and its owner if there is no such user. Prints an admin token as the last line."

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--owner", required=True, metavar="USER")
        parser.add_argument(
            "--country", default="", metavar="CODE", help="whose holidays to use; default: none"
        )
        parser.add_argument("--currency", metavar="CODE", help="default: the country's, or IDR")
        parser.add_argument("--time-zone", default="UTC", metavar="ZONE", help="default: UTC")

    def handle(self, *args: Any, **options: Any) -> None:
        country = options["country"].upper()
        currency = (options["currency"] or places.currency_of(country) or "IDR").upper()
        form = ShopForm({**options, "country": country, "currency": currency})
        if not form.is_valid():
            raise CommandError(" ".join(f"{name}: {texts[0]}" for name, texts in form.errors.items()))
        if not schema.applied():
            schema.migrate()
        elif schema.is_behind():
            raise CommandError("the data is from an older release; start FunanMart once to upgrade it")
        with transaction.atomic():
            shop = founding.found_shop(form.instance, self._owner(options["owner"]))
            token = tokens.issue(shop.memberships.get(), "add_shop", Role.ADMIN)
        self.stdout.write(f"Made the shop at {shop.get_absolute_url()}. Its admin token:\n{token}")

    def _owner(self, username: str) -> User:
        if user := User.objects.filter(username__iexact=username).first():
            if not user.is_active:
                raise CommandError(f"owner: the account {user.username} is switched off")
            return user
        user = User(username=username)
        user.set_unusable_password()
        try:
            user.full_clean()
        except ValidationError as error:
            raise CommandError(f"owner: {error.messages[0]}") from None
        user.save()
        self.stdout.write(
            f"Made the user {username}. For a password: funanmart manage changepassword {username}"
        )
        return user
