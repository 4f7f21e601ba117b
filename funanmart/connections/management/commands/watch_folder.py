from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from funanmart.connections.models import WatchedFolder
from funanmart.shops import outlets
from funanmart.shops.models import Shop


class Command(BaseCommand):
    help = "Import every export that lands in a folder. Without a folder, list those that are watched."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", nargs="?", type=Path)
        parser.add_argument(
            "--shop", type=int, metavar="ID", help="as in /shops/ID/; needed if there are several"
        )
        parser.add_argument("--outlet", default="", metavar="NAME", help="for files that name none")
        parser.add_argument("--stop", action="store_true", help="watch it no longer")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["folder"] is None:
            for each in WatchedFolder.objects.order_by("pk"):
                self.stdout.write(
                    f"{each.path}: {each.outlet or each.shop} at {each.shop.get_absolute_url()}"
                )
            return
        path = options["folder"].expanduser().resolve()
        if options["stop"]:
            if not WatchedFolder.objects.filter(path=path).delete()[0]:
                raise CommandError(f"{path} is not watched")
            return
        if not path.is_dir():
            raise CommandError(f"there is no folder {path}")
        shop = self._shop(options["shop"])
        outlet = outlets.named(shop, options["outlet"]) if options["outlet"] else None
        if options["outlet"] and outlet is None:
            raise CommandError(f"{shop} has no outlet “{options['outlet']}”")
        WatchedFolder.objects.update_or_create(path=str(path), defaults={"shop": shop, "outlet": outlet})
        self.stdout.write(f"Files in {path} now go to {outlet or shop}, also those that are there already.")

    def _shop(self, pk: int | None) -> Shop:
        shops = list(Shop.objects.filter(pk=pk) if pk else Shop.objects.filter(is_sample=False))
        if len(shops) != 1:
            known = ", ".join(f"{shop.pk} ({shop})" for shop in Shop.objects.all()) or "none yet"
            raise CommandError(f"choose a shop with --shop; there are: {known}")
        return shops[0]
